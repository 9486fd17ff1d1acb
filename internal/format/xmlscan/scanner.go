// Package xmlscan reads XML as a stream, for KML, GPX and workbooks.
//
// Unlike encoding/xml it holds no more than one tag or one piece of text at a time, limits
// nesting, and allocates nothing for each token. Names are matched without their namespace,
// since writers disagree on namespaces far more than on names. A DOCTYPE is passed over:
// nothing is fetched, and no entity of its own is expanded.
package xmlscan

import (
	"bytes"
	"fmt"
	"io"
	"iter"
)

const (
	// MaxDepth limits the nesting of elements.
	MaxDepth = 256
	// MaxTagBytes limits a tag with its attributes.
	MaxTagBytes = 1 << 20
	// maxNameBytes limits an element's name, which is held for as long as it is open.
	maxNameBytes = 1 << 10
	bufferSize   = 64 << 10
)

// A Token is a kind of step through a document.
type Token int

const (
	// Done is the end of the document, or a fault; Err tells which.
	Done Token = iota
	Start
	// End follows the Start of an empty element too.
	End
	// Text is a piece of character data. A long stretch comes in many pieces.
	Text
)

// A Scanner reads one document. Its first fault sticks: from then on Next gives Done,
// and loops over Children end. What it returns lasts until it next moves.
type Scanner struct {
	in         io.Reader
	buffer     []byte
	start, end int // of the unread text
	atEOF      bool
	linesGone  int64 // line ends that have left the buffer
	err        error

	open       []byte // the names of the open elements, end to end
	openStarts []int  // where each starts in open
	selfClosed bool   // the last Start was that of an empty element
	inCDATA    bool

	name       []byte // with its prefix
	attributes []attribute
	text       []byte
	decoded    []byte // holds text and values that differ from their spelling
}

type attribute struct{ name, value []byte }

// New returns a Scanner of UTF-8 text. Decode makes such text of a file.
func New(text io.Reader) *Scanner {
	return &Scanner{in: text, buffer: make([]byte, bufferSize)}
}

// Err returns the first fault, or nil. One of the XML starts with its line.
func (s *Scanner) Err() error { return s.err }

// Stop ends the reading with err, after the present line's number, unless it has already failed.
func (s *Scanner) Stop(err error) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %w", s.Line(), err)
	}
}

// Line returns the line that has been reached, from 1. It counts through the buffer, so it is for messages.
func (s *Scanner) Line() int64 { return s.linesGone + countLines(s.buffer[:s.start]) + 1 }

func countLines(text []byte) int64 { return int64(bytes.Count(text, []byte{'\n'})) }

// Depth returns how many elements are open.
func (s *Scanner) Depth() int { return len(s.openStarts) }

// Name returns the name of the last Start or End, without its prefix.
func (s *Scanner) Name() []byte { return localName(s.name) }

func localName(name []byte) []byte {
	for i, c := range name {
		if c == ':' {
			return name[i+1:]
		}
	}
	return name
}

// Attribute returns the value of an attribute of the last Start, whatever its prefix, or nil.
func (s *Scanner) Attribute(name string) []byte {
	for _, a := range s.attributes {
		if string(a.name) == name {
			return a.value
		}
	}
	return nil
}

// Attributes yields the name, without its prefix, and the value of each attribute of the last
// Start. Declarations of namespaces are left out.
func (s *Scanner) Attributes() iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		for _, a := range s.attributes {
			if !yield(a.name, a.value) {
				return
			}
		}
	}
}

// Text returns the last Text, with its references replaced and its line ends made LF.
func (s *Scanner) Text() []byte { return s.text }

// Children yields the name of each child of the innermost open element, just after its Start,
// and then passes that element's End. Whatever the loop leaves unread of a child is passed over.
// Where no element is open, it yields the root.
func (s *Scanner) Children() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for depth := s.Depth(); s.NextChild(depth) && yield(s.Name()); {
		}
	}
}

// NextChild moves to the Start of the next child of the element that is open at depth.
// It reports false once that element has ended.
func (s *Scanner) NextChild(depth int) bool {
	for s.Depth() >= depth {
		switch s.Next() {
		case Done:
			return false
		case Start:
			if s.Depth() == depth+1 {
				return true
			}
		}
	}
	return false
}

// Pieces yields the rest of the text in the innermost open element, that of its descendants
// too, and then passes its End. A piece may end anywhere, even within a character.
func (s *Scanner) Pieces() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for depth := s.Depth(); s.Depth() >= depth; {
			token := s.Next()
			if token == Done || token == Text && !yield(s.text) {
				return
			}
		}
	}
}

// AppendText appends all of Pieces to dst. It stops the Scanner if dst would pass limit bytes.
func (s *Scanner) AppendText(dst []byte, limit int) []byte {
	for piece := range s.Pieces() {
		if len(dst)+len(piece) > limit {
			s.Stop(TextLimitError(limit))
			break
		}
		dst = append(dst, piece...)
	}
	return dst
}

// A TextLimitError is the limit that AppendText met, in bytes.
type TextLimitError int

func (e TextLimitError) Error() string {
	return fmt.Sprintf("the text is longer than the limit of %d KiB", int(e)>>10)
}

// Next moves to the next token. Comments and processing instructions are passed over.
func (s *Scanner) Next() Token {
	s.decoded, s.attributes = s.decoded[:0], s.attributes[:0]
	if s.selfClosed && s.err == nil {
		s.selfClosed = false
		return s.closeElement()
	}
	for s.err == nil {
		token := Done
		switch {
		case !s.has(1):
			s.endDocument()
			return Done
		case s.inCDATA:
			token = s.readCDATA()
		case s.buffer[s.start] == '<':
			token = s.readMarkup()
		default:
			token = s.readText()
		}
		if token != Done {
			return token
		}
	}
	return Done
}

func (s *Scanner) endDocument() {
	if s.Depth() > 0 {
		s.Stop(fmt.Errorf("the XML ends inside the element %q; the file may have been cut off", s.innermost()))
	}
}

func (s *Scanner) innermost() []byte { return s.open[s.openStarts[len(s.openStarts)-1]:] }

func (s *Scanner) unread() []byte { return s.buffer[s.start:s.end] }

// has reports whether n bytes are unread, and reads on until they are or the text ends.
func (s *Scanner) has(n int) bool {
	for s.end-s.start < n {
		if !s.fill() {
			return false
		}
	}
	return true
}

// fill reads once more, and reports false if nothing more will come.
func (s *Scanner) fill() bool {
	if s.atEOF || s.err != nil {
		return false
	}
	if s.start > 0 {
		s.linesGone += countLines(s.buffer[:s.start])
		s.end, s.start = copy(s.buffer, s.unread()), 0
	}
	if s.end == len(s.buffer) {
		s.buffer = append(s.buffer, make([]byte, len(s.buffer))...)
	}
	n, err := s.in.Read(s.buffer[s.end:])
	s.end += n
	if err == io.EOF {
		s.atEOF = true
	} else if err != nil {
		s.err = err
	}
	return n > 0 || err == nil
}
