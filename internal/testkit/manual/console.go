package manual

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A step is a command of a console block, and the lines shown after it.
type step struct {
	line
	want []string
}

func steps(page string) (all []step, err error) {
	blocks, _ := parse(page)
	for _, b := range blocks {
		if b.kind != "console" {
			continue
		}
		for i, l := range b.lines {
			if command, ok := strings.CutPrefix(l.text, "$ "); ok {
				all = append(all, step{line: line{l.number, command}})
			} else if i == 0 {
				return nil, fmt.Errorf("line %d: a console block starts with $ and a command", l.number)
			} else {
				last := &all[len(all)-1]
				last.want = append(last.want, l.text)
			}
		}
	}
	return all, nil
}

var plumbCall = regexp.MustCompile(`(^|[$|;&(])\s*(\w+=\S*\s+)*((\./)?plumb|go run \./cmd/plumb)(\s|$)`)

// CheckAllAreRun fails unless a page shows commands, and calls plumb in no block that [Run] leaves out.
func CheckAllAreRun(page string) error {
	blocks, prose := parse(page)
	unrun := slices.DeleteFunc(prose, func(l line) bool { return !strings.HasPrefix(l.text, "    ") && !strings.HasPrefix(l.text, "\t") })
	for _, b := range blocks {
		if b.kind != "console" {
			unrun = append(unrun, b.lines...)
		}
	}
	for _, l := range unrun {
		if plumbCall.MatchString(l.text) {
			return fmt.Errorf("line %d: a plumb command outside a console block is never tested", l.number)
		}
	}
	all, err := steps(page)
	if err == nil && len(all) == 0 {
		return errors.New("there is no console block")
	}
	return err
}

// matches says whether output is the lines wanted, where a line ... stands for any lines,
// and ... at the end of a line for the rest of it.
func matches(output string, want []string) bool {
	var pattern strings.Builder
	for _, text := range want {
		if text == "..." {
			pattern.WriteString(`(.*\n)*`)
		} else if start, cut := strings.CutSuffix(text, "..."); cut {
			pattern.WriteString(regexp.QuoteMeta(start) + `.*\n`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(text) + `\n`)
		}
	}
	if output != "" && !strings.HasSuffix(output, "\n") {
		output += "\n"
	}
	return regexp.MustCompile("^" + pattern.String() + "$").MatchString(output)
}

// words splits a command as a shell would, drops a comment and a final &, and refuses the rest of a shell's syntax.
func words(command string) (all []string, err error) {
	var word strings.Builder
	var quote rune
	inWord := false
	for i, r := range command + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote == '\'' || quote == '"' && !strings.ContainsRune("$`\\", r):
			word.WriteRune(r)
		case r == '\'' || r == '"':
			quote, inWord = r, true
		case r == ' ':
			if inWord {
				all = append(all, word.String())
			}
			word.Reset()
			inWord = false
		case !inWord && r == '#':
			return all, nil
		case !inWord && r == '&' && strings.TrimSpace(strings.SplitN(command[i+1:], "#", 2)[0]) == "":
			return all, nil
		case strings.ContainsRune("|&;<>()$`\\*?", r):
			return nil, fmt.Errorf("%c needs a shell, or quotes", r)
		default:
			word.WriteRune(r)
			inWord = true
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is not closed")
	}
	return all, nil
}
