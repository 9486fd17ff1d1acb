package jsonscan

// AppendValue checks the value that comes next and copies it without white space.
func (s *Scanner) AppendValue(dst []byte) []byte { return s.walk(dst, 0, true) }

// SkipValue checks the value that comes next, holding at most one of its strings at a time.
func (s *Scanner) SkipValue() { s.skipped = s.walk(s.skipped, 0, false) }

// Source checks the value that comes next and returns it as it is written, white space
// included, but mended. It returns nil after an error. The result lasts until a call that
// may read, and is a copy only if it was mended or did not arrive in one piece.
func (s *Scanner) Source() []byte {
	s.Peek()
	s.recording, s.recorded, s.unrecorded = true, s.recorded[:0], s.at
	s.SkipValue()
	s.recording = false
	if s.err != nil {
		return nil
	}
	text := s.window[s.unrecorded:s.at]
	if len(s.recorded) > 0 {
		s.recorded = append(s.recorded, text...)
		text = s.recorded
	}
	if len(text) > s.limits.MaxBytes {
		s.Fail(s.limits.TooLarge)
		return nil
	}
	return text
}

// record moves what Source has passed out of the window.
func (s *Scanner) record() {
	s.recorded, s.unrecorded = append(s.recorded, s.window[s.unrecorded:s.at]...), s.at
	if len(s.recorded) > s.limits.MaxBytes {
		s.Fail(s.limits.TooLarge)
	}
}

// replaceRecorded puts text in place of the last bytes that Source has passed, if it is at work.
func (s *Scanner) replaceRecorded(length int, text string) {
	if s.recording {
		s.record()
		s.recorded = append(s.recorded[:len(s.recorded)-length], text...)
	}
}

// walk checks one value. It appends it to dst if keep is set, and else uses dst as scratch.
func (s *Scanner) walk(dst []byte, depth int, keep bool) []byte {
	switch {
	case depth > s.limits.MaxDepth:
		s.Fail(s.limits.TooDeep)
	case !keep:
		dst = dst[:0]
	case len(dst) > s.limits.MaxBytes:
		s.Fail(s.limits.TooLarge)
	}
	switch c := s.Peek(); c {
	case '"':
		return s.appendString(dst)
	case '{':
		s.at++
		dst = append(dst, c)
		for i := 0; s.NextMember(i); i++ {
			if keep {
				dst = append(append(appendComma(dst, i), s.name...), ':')
			}
			dst = s.walk(dst, depth+1, keep)
		}
		return append(dst, '}')
	case '[':
		s.at++
		dst = append(dst, c)
		for i := 0; s.Next(i, ']'); i++ {
			dst = s.walk(appendComma(dst, i), depth+1, keep)
		}
		return append(dst, ']')
	}
	word := s.Word()
	switch string(word) {
	case "true", "false", "null":
	case "NaN", "Infinity", "-Infinity":
		if keep || s.recording {
			s.tell(NotFinite)
		}
		s.replaceRecorded(len(word), "null")
		return append(dst, "null"...)
	case "":
		s.Unexpected("a value")
	default:
		if !IsNumber(word) {
			s.notValue(word)
		}
	}
	return append(dst, word...)
}

// appendComma sets element i off from the one before, if there is one.
func appendComma(dst []byte, i int) []byte {
	if i > 0 {
		return append(dst, ',')
	}
	return dst
}
