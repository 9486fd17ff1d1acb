package main

import (
	"strings"
	"testing"
)

func TestEveryCommandNamesAMissingOrSpareArgument(t *testing.T) {
	root := newRootCommand(&app{console: new(console)})
	completion, _, _ := root.Find([]string{"completion"})
	spare := strings.Fields("a b c d e")
	for _, c := range append(root.Commands(), completion.Commands()...) {
		if c.Hidden {
			continue
		}
		if err := c.ValidateArgs(nil); strings.Contains(c.Use, "INDEX") && (err == nil || !strings.Contains(err.Error(), "is missing: plumb "+c.Name()+" INDEX")) {
			t.Errorf("%s with no argument: %v", c.Name(), err)
		}
		want := "is one argument too many: " + c.CommandPath()
		if c == completion {
			want = `no completion for "a"; the shells are bash, `
		}
		if err := c.ValidateArgs(spare); !strings.Contains(c.Use, "...") && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s with %q: %v", c.Name(), spare, err)
		}
	}
}
