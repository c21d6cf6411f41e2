"""The n-gram lines of an ARPA file. `arpa.py` reads the header and the section marks."""

from libc.stdint cimport int32_t

from treemt.lm._builder cimport NgramBuilder
from treemt.lm._ngrams cimport MAX_ORDER, UNKNOWN
from treemt.text._lines cimport LineScanner
from treemt.text._scan cimport Slice, equals, parse_number, take_token, text_of, whole
from treemt.text._vocabulary cimport Vocabulary

cdef double LOG_ZERO = -99  # Stands for -inf, which differences of scores would turn into NaN.


cdef class ArpaScanner(LineScanner):
    cdef Vocabulary vocabulary
    cdef NgramBuilder builder
    cdef int length
    cdef readonly size_t count
    cdef bytes block
    cdef Slice rest

    def __init__(self, str path, Vocabulary vocabulary not None):
        super().__init__(path)
        self.vocabulary = vocabulary

    def start_section(self, NgramBuilder builder not None, int length):
        self.builder, self.length, self.count = builder, length, 0

    def scan(self, bytes block):
        """Add the n-grams of a block of lines, and yield its other lines unless they are blank."""
        cdef Slice fields, first
        self.block = block
        self.rest = whole(block)
        while self.advance(&self.rest):
            fields = self.line
            if not take_token(&fields, &first):
                continue
            if self.length and first.start[0] != c'\\':
                self.read_ngram(first, fields)
            else:
                yield text_of(self.line).strip()

    cdef int read_ngram(self, Slice first, Slice fields) except -1:
        cdef int32_t words[MAX_ORDER]
        cdef Slice token
        cdef int at
        # Some toolkits round a log probability of 0 to slightly above it.
        cdef double probability = min(self.read_logarithm(first), 0), backoff = 0
        for at in range(self.length):
            if not take_token(&fields, &token):
                self.fail(f"expected {self.length} words after the probability", token)
            words[at] = self.read_word(token)
        if take_token(&fields, &token):
            backoff = self.read_logarithm(token)
        if take_token(&fields, &token):
            self.fail(f"a line of this section has {self.length} words and at most two numbers", token)
        self.count += 1
        return self.builder.add(words, self.length, probability, backoff)

    cdef double read_logarithm(self, Slice token) except? 1:
        cdef double value
        if not parse_number(token, &value) or value > -LOG_ZERO:
            self.fail(f"expected a log10 value, not {text_of(token)!r}", token)
        return value if value > -1e30 else LOG_ZERO

    cdef int32_t read_word(self, Slice token) except -1:
        if equals(token, b"<UNK>", 5):
            return UNKNOWN
        if self.length == 1:
            return self.vocabulary.intern(token)
        cdef int32_t word = self.vocabulary.find(token)
        if not 0 <= word < <int32_t>self.builder.unigrams.size():
            self.fail(f"the word {text_of(token)!r} is not among the 1-grams", token)
        return word
