package printable

import "testing"

func TestHiddenCharactersAreSpelledOut(t *testing.T) {
	if got := Line("é\x1b[2J\r\n\u009b\u202e\x7f\x9b"); got != `é\x1b[2J\r\n\u009b\u202e\x7f`+"\uFFFD" {
		t.Errorf("the line is %q", got)
	}
	if got := JSON("[\n\t\"é\u009b\u202e\x7f\"]"); got != "[\n\t"+`"é\u009b\u202e\u007f"]` {
		t.Errorf("the JSON is %q", got)
	}
}
