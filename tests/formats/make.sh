#!/bin/sh
# Fills the folder of a new format version, which has the files that people write: `sh make.sh 2`.
# The folder of a released version is never made again, as later versions must open it as it is.
set -eu
cd "$(dirname "$0")/$1"

for file in de en de.trees en.trees; do
    head -16 ../../../examples/corpus/train.$file > train.$file
    sed -n '2p;5p;11p' train.$file > test.$file
done
rm test.en.trees

train() {
    treemt train --source train.de --target train.en --set lm.order=3 --set extract.max_length=4 "$@"
}
train --kind phrase -o phrase --dev-source test.de --dev-target test.en --set tune.iterations=1
train --kind hiero -o hiero --source-trees train.de.trees --rules order.rules --casing true --split-compounds
train --kind samt -o samt --target-trees train.en.trees
train --kind ghkm -o ghkm --target-trees train.en.trees
train --kind tree-to-string -o tree-to-string --source-trees train.de.trees
rm train.en.trees

treemt align train.de train.en --save aligner.bin > /dev/null
treemt lm train train.en --order 2 -o english.arpa
treemt lm compile english.arpa -o english.lm
treemt prepare train.de --tokenize --language de --casing true --save preparer.json > /dev/null
treemt translate hiero test.de.trees --format json -o derivations.jsonl
treemt explain hiero test.de.trees --format json -o provenance.json
treemt explain hiero test.de.trees --format graphml -o provenance.graphml

# What this version makes of the files. Later ones must make the same.
record() {
    echo "\$ $*"
    treemt "$@"
}
{
    for model in phrase hiero samt ghkm tree-to-string; do
        record translate $model test.de.trees --trees --nbest 1
    done
    record reorder order.rules train.de.trees --format permutation
    record translate french.scfg french.txt --nbest 2
    record align --load aligner.bin test.de test.en
    record lm score english.lm test.en
    record prepare test.de --using preparer.json
} > recorded.txt
