package manual

import (
	"slices"
	"strings"
	"testing"
)

func TestWords(t *testing.T) {
	for command, want := range map[string][]string{
		`plumb  put a.plumb   # why`:   {"plumb", "put", "a.plumb"},
		`curl 'h/a?x=1&y=2' "b c"d ""`: {"curl", "h/a?x=1&y=2", "b cd", ""},
		`plumb serve a &  # why`:       {"plumb", "serve", "a"},
		`plumb info a | head`:          nil,
		`plumb info a & plumb`:         nil,
		`curl "$URL"`:                  nil,
		`curl 'open`:                   nil,
	} {
		if got, err := words(command); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s: got %q, %v", command, got, err)
		}
	}
}

func TestMatches(t *testing.T) {
	for shown, want := range map[string]bool{
		"a b c": true, "a ...": true, "... c": true, "a ... b c ...": true,
		"": false, "a b": false, "b ...": false, "a . c": false, "a b c d": false,
	} {
		if matches("a\nb\nc\n", strings.Fields(shown)) != want {
			t.Errorf("%q: want %v", shown, want)
		}
	}
}

func TestCommandsThatAreNotRunAreFound(t *testing.T) {
	const tested = "```console\n$ plumb info a\n```\n"
	for page, want := range map[string]string{
		tested + "plumb is a tool.\n```sh\ngo install ./cmd/plumb\n```": "",
		"plumb is a tool.":                              "there is no console block",
		"```console\nplumb info a\n```":                 "line 2: a console block starts",
		tested + "```sh\nA=b plumb info a\n```":         "line 5: a plumb command",
		tested + "~~~\ncat a | go run ./cmd/plumb\n~~~": "line 5: a plumb command",
		tested + "\n    $ plumb info a":                 "line 5: a plumb command",
	} {
		if err := CheckAllAreRun(page); (err == nil) != (want == "") || err != nil && !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", page, err, want)
		}
	}
}

func TestDotsAtTheEndStandForTheRestOfOneLine(t *testing.T) {
	for output, want := range map[string]bool{"a,1.25\n": true, "a,1.2\n": true, "a,1.35\n": false, "a,1.25\nb\n": false} {
		if got := matches(output, []string{"a,1.2..."}); got != want {
			t.Errorf("%q: got %v", output, got)
		}
	}
}
