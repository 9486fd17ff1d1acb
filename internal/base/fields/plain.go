package fields

// scanPlain is Scan's short way for the usual object: members that are strings with no escapes,
// plain numbers or literals, and no space between them. It is false for all else, valid or not.
func (s *Scanner) scanPlain(object []byte) bool {
	last := len(object) - 1
	if object[0] != '{' || object[last] != '}' {
		return false
	}
	for at := 1; ; at++ {
		end := plainStringEnd(object, at)
		if end < 0 || object[end] != ':' {
			return false
		}
		s.quoted = append(s.quoted, object[at:end])
		if at = plainValueEnd(object, end+1); at < 0 || object[at] != ',' {
			return at == last
		}
	}
}

// These return where a value ends, or -1. The text ends in a brace, which no value goes past.

func plainStringEnd(text []byte, at int) int {
	if text[at] != '"' {
		return -1
	}
	for at++; at < len(text) && text[at] >= ' ' && text[at] != '\\'; at++ {
		if text[at] == '"' {
			return at + 1
		}
	}
	return -1
}

func plainValueEnd(text []byte, at int) int {
	if text[at] == '"' {
		return plainStringEnd(text, at)
	}
	for _, literal := range [...]string{"null", "true", "false"} {
		if text[at] == literal[0] && string(text[at:min(at+len(literal), len(text))]) == literal {
			return at + len(literal)
		}
	}
	if text[at] == '-' {
		at++
	}
	end := digitsEnd(text, at)
	if end < 0 || text[at] == '0' && end > at+1 {
		return -1
	}
	if text[end] == '.' {
		return digitsEnd(text, end+1)
	}
	return end
}

func digitsEnd(text []byte, start int) int {
	end := start
	for text[end]-'0' <= 9 {
		end++
	}
	if end == start {
		return -1
	}
	return end
}
