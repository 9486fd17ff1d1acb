package apirecord

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestCheck(t *testing.T) {
	for _, c := range []struct {
		features     string
		update       bool
		fault, after string
	}{
		{"c a a", false, "", "a c"},
		{"a b c", false, "-record:\n+ b", "a c"},
		{"c b a", true, "", "a b c"},
		{"a", false, "\n- c", "a c"},
		{"a", true, "\n- c", "a c"},
		{"a d", true, "\n- c\n+ d", "a c"},
	} {
		path := filepath.Join(t.TempDir(), "record.txt")
		must(t, os.WriteFile(path, []byte("a\r\nc\r\n"), 0o666))
		err := Check(path, strings.Fields(c.features), c.update)
		if (err == nil) != (c.fault == "") || err != nil && !strings.HasSuffix(err.Error(), c.fault) {
			t.Errorf("%+v: got %v", c, err)
		}
		if after, _ := os.ReadFile(path); strings.Join(strings.Fields(string(after)), " ") != c.after {
			t.Errorf("%+v: the record holds %q", c, after)
		}
	}
}

// assertBreaks fails unless going from one list to the other is refused, even with update.
func assertBreaks(t *testing.T, change string, before, after []string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "record.txt")
	must(t, Check(path, before, true))
	if err := Check(path, after, true); err == nil || !strings.Contains(err.Error(), "incompatible") {
		t.Errorf("%s: got %v", change, err)
	}
}
