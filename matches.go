package plumb

import "github.com/plumb/plumb/internal/index/strip"

// Matches is the answer to a batch. Given to LocateBatch again, it reuses its memory: about
// 18 bytes a point and 16 a match. The zero value is ready.
type Matches struct {
	// MaxPairs, if above zero, bounds that memory. A batch fails with ErrTooManyPairs once it has
	// found more, a match on the border of two cells counting twice, and each 32 bytes of text ids
	// as one more; try fewer points then.
	MaxPairs int
	// One keeps only the Smallest of each row's features. That reads the area of each feature once
	// for the whole batch, and takes up to 40 bytes more for each. A batch of at most MaxPairs/16
	// points then never has too many pairs: it sorts them through a scratch file.
	One bool

	rows    []rowRef
	open    []uint32 // the rows that the grid does not know
	answers []stripAnswer
	strips  strip.Partition
}

// A rowRef is where a row's words start in the answer of a strip. If it has none, at is 0.
type rowRef struct{ strip, at uint32 }

// A stripAnswer has, for each row with a match, a word of its numbers of integer and of
// text ids, then a word for each id: the integer, or where its text is and how long.
// It starts with two words of 0. The rows that the grid knows have such answers too.
type stripAnswer struct {
	words []int64
	texts string
	pairs int
}

// Pairs returns the number of matches of all rows together.
func (m *Matches) Pairs() (n int) {
	for i := range m.answers {
		n += m.answers[i].pairs
	}
	return n
}

// Append appends the features that contain the point of a row, in the order of their ids.
// It may write to the spare capacity of dst, even for a row with none.
func (m *Matches) Append(dst []ID, row int) []ID {
	ref := m.rows[row]
	if len(m.answers) == 0 {
		return dst
	}
	answer := &m.answers[ref.strip]
	counts, words := answer.words[ref.at], answer.words[ref.at+1:]
	if n := len(dst); uint64(counts) <= 1 && n < cap(dst) { // whether a point has a match is hard to foresee, so do not branch on it
		id := &dst[:n+1][n]
		id.text, id.n, id.isInt = "", words[0], true
		return dst[:n+int(counts)]
	}
	ints, texts := int(uint32(counts)), int(counts>>32)
	for _, n := range words[:ints] {
		dst = appendInt(dst, n)
	}
	for _, word := range words[ints : ints+texts] {
		dst = append(dst, ID{text: answer.text(word)})
	}
	return dst
}

// addAnswer gives each row one id, unless that is the zero ID.
func (m *Matches) addAnswer(ids []ID) {
	answer, texts := stripAnswer{words: []int64{0, 0}}, []byte(nil)
	for row, id := range ids {
		if id.IsZero() {
			continue
		}
		m.rows[row] = rowRef{uint32(len(m.answers)), uint32(len(answer.words))}
		if id.isInt {
			answer.words = append(answer.words, 1, id.n)
		} else {
			answer.words, texts = append(answer.words, oneText, textWord(len(texts), len(id.text))), append(texts, id.text...)
		}
		answer.pairs++
	}
	answer.texts = string(texts)
	m.answers = append(m.answers, answer)
}

// oneText counts a text id in a row's first word.
const oneText = 1 << 32

func textWord(start, length int) int64 { return int64(start)<<16 | int64(length) }

func (a *stripAnswer) text(word int64) string { return a.texts[word>>16:][:uint16(word)] }

// eachRow visits the words of every row that has a match: its counts, its integers and its texts.
func (a *stripAnswer) eachRow(visit func(counts *int64, ints, texts []int64)) {
	for words := a.words[2:]; len(words) > 0; {
		ints, texts := int(uint32(words[0])), int(words[0]/oneText)
		visit(&words[0], words[1:][:ints], words[1+ints:][:texts])
		words = words[1+ints+texts:]
	}
}
