"""Real models of each library, trained here by the library's own code, so that no test needs a network."""

import hashlib
import json
from contextlib import chdir, nullcontext
from itertools import count

import pytest
import tiny_treebank


@pytest.fixture(scope="session")
def grammar_model(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammar") / "treebank.conllu"
    path.write_text(tiny_treebank.universal(), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def udpipe_model(tmp_path_factory):
    udpipe = pytest.importorskip("ufal.udpipe")
    reader, sentences = udpipe.InputFormat.newConlluInputFormat(), udpipe.Sentences()
    reader.setText(tiny_treebank.universal())
    while reader.nextSentence(sentence := udpipe.Sentence()):
        sentences.append(sentence)
    error = udpipe.ProcessingError()
    options = "epochs=2;dimension=16;batch_size=5", "iterations=3", "iterations=3;hidden_layer=20"
    model = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options, error)
    assert not error.occurred(), error.message
    path = tmp_path_factory.mktemp("udpipe") / "de.udpipe"
    path.write_bytes(model)
    return path


@pytest.fixture(scope="session")
def spacy_model(tmp_path_factory):
    spacy = pytest.importorskip("spacy")
    from spacy.tokens import Doc
    from spacy.training import Example

    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("de")
    nlp.add_pipe("tagger")
    nlp.add_pipe("parser", config={"min_action_freq": 1})
    annotations = [tiny_treebank.tiger(*choice) for choice in tiny_treebank.CHOICES]
    examples = [Example.from_dict(Doc(nlp.vocab, each["words"]), each) for each in annotations]
    optimizer = nlp.initialize(lambda: examples)
    for _ in range(30):
        nlp.update(examples, sgd=optimizer)
    nlp.to_disk(path := tmp_path_factory.mktemp("spacy"))
    return path


@pytest.fixture(scope="session")
def stanza_model(tmp_path_factory):
    pytest.importorskip("stanza")
    import torch

    torch.set_num_threads(1)
    folder = tmp_path_factory.mktemp("stanza")
    with chdir(work := tmp_path_factory.mktemp("stanza-training")):
        lines = [tiny_treebank.text(*choice) for choice in tiny_treebank.CHOICES]
        (work / "train.txt").write_text(" ".join(lines) + "\n\n", encoding="utf-8")
        (work / "train.conllu").write_text(tiny_treebank.universal(), encoding="utf-8")
        (work / "train.mrg").write_text(tiny_treebank.brackets(), encoding="utf-8")
        train_stanza_dependencies(folder / "de")
        train_stanza_constituents(folder / "de")
    files = {file.parent.name: file for file in folder.glob("de/*/tiny.pt")}
    german = {
        name: {"tiny": {"md5": hashlib.md5(file.read_bytes()).hexdigest()}} for name, file in files.items()
    }
    german["constituency"]["tiny"]["dependencies"] = [{"model": "pretrain", "package": "tiny"}]
    german["packages"] = {"default": {name: "tiny" for name in files if name != "pretrain"}}
    (folder / "resources.json").write_text(json.dumps({"de": german, "german": {"alias": "de"}}))
    return folder


def train(module, folder, options):
    folder.mkdir(parents=True)
    module.main(
        ["--shorthand", "de_tiny", "--save_dir", str(folder), "--save_name", "tiny.pt", *options.split()]
    )


def train_stanza_dependencies(folder):
    from stanza.models import lemmatizer, mwt_expander, parser, tagger, tokenizer
    from stanza.utils.datasets import prepare_tokenizer_data

    prepare_tokenizer_data.main(["train.txt", "train.conllu", "-o", "./labels", "-m", "mwt.json"])
    train(
        tokenizer,
        folder / "tokenize",
        "--lang de --txt_file train.txt --label_file labels --dev_txt_file train.txt --dev_label_file labels"
        " --mwt_json_file mwt.json --dev_conll_gold train.conllu --conll_file out.conllu --hidden_dim 16"
        " --steps 120 --eval_steps 120 --batch_size 8 --lr0 0.02 --dropout 0 --unit_dropout 0",
    )
    files = "--train_file train.conllu --eval_file train.conllu --output_file out.conllu"
    train(mwt_expander, folder / "mwt", f"{files} --lang de --gold_file train.conllu --dict_only")
    train(lemmatizer, folder / "lemma", f"{files} --dict_only")
    small = (
        f"{files} --lang de --no_pretrain --no_char --hidden_dim 24 --deep_biaff_hidden_dim 24 --num_layers 1"
        " --dropout 0 --word_dropout 0 --word_cutoff 1 --optim adam --lr 0.02 --max_steps 50"
        " --eval_interval 50 --no_second_optim --augment_nopunct 0"
    )
    train(tagger, folder / "pos", f"{small} --composite_deep_biaff_hidden_dim 8")
    train(parser, folder / "depparse", f"{small} --no_checkpoint")


def train_stanza_constituents(folder):
    import torch
    from stanza.models import constituency_parser
    from stanza.models.common.pretrain import Pretrain, PretrainedWordVocab
    from stanza.models.constituency import parser_training

    words, vectors = PretrainedWordVocab(["hat", "den"]), folder / "pretrain" / "tiny.pt"
    Pretrain(vocab=words, emb=torch.eye(len(words))).save(str(vectors))
    # Stanza picks the best epoch with a scorer in Java. Here each epoch counts as better than the last.
    scores = ((epoch / 100, None, None) for epoch in count(1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(parser_training, "EvaluateParser", lambda **_: nullcontext())
        patch.setattr(parser_training, "run_dev_set", lambda *_, **__: next(scores))
        train(
            constituency_parser,
            folder / "constituency",
            f"--train_file train.mrg --eval_file train.mrg --wordvec_pretrain_file {vectors} --no_retag"
            " --retag_method xpos --no_multistage --no_checkpoint --hidden_size 16 --num_lstm_layers 1"
            " --pattn_num_layers 0 --optim adamw --learning_rate 0.02 --epochs 2 --epoch_size 100"
            " --train_batch_size 4",
        )
