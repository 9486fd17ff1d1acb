package xmlscan

import (
	"bytes"
	"errors"
	"fmt"
)

var (
	errCutOff    = errors.New("the XML ends inside a tag or a comment; the file may have been cut off")
	errBadTag    = errors.New("a tag is malformed; a < in text must be written &lt;")
	errLongTag   = errors.New("a tag or its name is longer than the limit, which is 1 MiB and 1 KiB")
	errDeepNests = errors.New("elements are nested deeper than the limit of 256 levels")
)

// readMarkup reads what starts with "<". It returns Done for markup that is no token.
func (s *Scanner) readMarkup() Token {
	if !s.has(2) {
		s.Stop(errCutOff)
		return Done
	}
	switch s.buffer[s.start+1] {
	case '?':
		s.passUntil("?>")
	case '/':
		return s.readEndTag()
	case '!':
		switch {
		case s.take("<!--"):
			s.passUntil("-->")
		case s.take("<![CDATA["):
			s.inCDATA = true
		default:
			s.passDeclaration()
		}
	default:
		return s.readStartTag()
	}
	return Done
}

func (s *Scanner) take(prefix string) bool {
	found := s.has(len(prefix)) && string(s.unread()[:len(prefix)]) == prefix
	if found {
		s.start += len(prefix)
	}
	return found
}

func (s *Scanner) passUntil(closing string) {
	for s.has(len(closing)) {
		if at := bytes.Index(s.unread(), []byte(closing)); at >= 0 {
			s.start += at + len(closing)
			return
		}
		s.start = s.end - (len(closing) - 1)
	}
	s.Stop(errCutOff)
}

// passDeclaration passes a DOCTYPE up to its end or its internal subset. The declarations in
// that are then passed one by one, and its closing "]>" is text outside the root.
func (s *Scanner) passDeclaration() {
	if s.Depth() > 0 {
		s.Stop(errBadTag)
	}
	s.readTag('[')
}

// readTag passes a tag, which ends at ">" or orAt outside quotes, and returns what lies within.
func (s *Scanner) readTag(orAt byte) (tag []byte, ok bool) {
	var quote byte
	for at := 1; ; {
		for text := s.unread(); at < len(text); at++ {
			switch c := text[at]; {
			case quote != 0:
				if c == quote {
					quote = 0
				}
			case c == '"' || c == '\'':
				quote = c
			case c == '>' || c == orAt:
				s.start += at + 1
				return text[1:at], true
			}
		}
		if at >= MaxTagBytes {
			s.Stop(errLongTag)
			return nil, false
		}
		if !s.fill() {
			s.Stop(errCutOff)
			return nil, false
		}
	}
}

func (s *Scanner) readStartTag() Token {
	tag, ok := s.readTag('>')
	if !ok {
		return Done
	}
	tag, s.selfClosed = bytes.CutSuffix(tag, []byte{'/'})
	s.name, tag = cutName(tag)
	switch {
	case len(s.name) == 0 || !s.readAttributes(tag):
		s.Stop(errBadTag)
	case len(s.name) > maxNameBytes:
		s.Stop(errLongTag)
	case s.Depth() == MaxDepth:
		s.Stop(errDeepNests)
	default:
		s.openStarts = append(s.openStarts, len(s.open))
		s.open = append(s.open, s.name...)
		return Start
	}
	return Done
}

// readAttributes reports whether text is well formed.
func (s *Scanner) readAttributes(text []byte) bool {
	for text = trimStart(text); len(text) > 0; text = trimStart(text) {
		name, rest := cutName(text)
		rest, assigned := bytes.CutPrefix(trimStart(rest), []byte{'='})
		rest = trimStart(rest)
		if len(name) == 0 || !assigned || len(rest) == 0 || rest[0] != '"' && rest[0] != '\'' {
			return false
		}
		length := bytes.IndexByte(rest[1:], rest[0])
		if length < 0 {
			return false
		}
		if string(name) != "xmlns" && !bytes.HasPrefix(name, []byte("xmlns:")) {
			s.attributes = append(s.attributes, attribute{localName(name), s.decode(rest[1:1+length], true)})
		}
		text = rest[length+2:]
	}
	return true
}

func cutName(text []byte) (name, rest []byte) {
	for i, c := range text {
		if c <= ' ' || c == '=' || c == '<' || c == '"' || c == '\'' {
			return text[:i], text[i:]
		}
	}
	return text, nil
}

func trimStart(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	return text
}

func (s *Scanner) readEndTag() Token {
	tag, ok := s.readTag('>')
	if !ok {
		return Done
	}
	name, rest := cutName(tag[1:])
	switch {
	case len(trimStart(rest)) > 0 || len(name) > maxNameBytes:
		s.Stop(errBadTag)
	case s.Depth() == 0:
		s.Stop(fmt.Errorf("the end tag of %q has no start tag", name))
	case !bytes.Equal(name, s.innermost()):
		s.Stop(fmt.Errorf("the element %q is closed by the end tag of %q", s.innermost(), name))
	default:
		return s.closeElement()
	}
	return Done
}

func (s *Scanner) closeElement() Token {
	s.name = s.innermost()
	s.open, s.openStarts = s.open[:len(s.open)-len(s.name)], s.openStarts[:len(s.openStarts)-1]
	return End
}
