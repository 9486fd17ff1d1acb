package manual

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// A terminal is where one page is tried.
type terminal struct {
	program, dir string
	server       *server // the latest, if any
}

// Run runs the commands of a page's console blocks in order in dir, with no shell. Each must
// succeed, and print to standard output what the page shows. Both plumb and go run ./cmd/plumb
// stand for program. A plumb serve runs until the next, or the end of the page, and curl reaches only that.
func Run(page, program, dir string) error {
	all, err := steps(page)
	if err != nil {
		return err
	}
	term := &terminal{program: program, dir: dir}
	defer func() { term.server.stop() }()
	for _, step := range all {
		output, err := term.run(step.text)
		if err == nil && !matches(output, step.want) {
			err = fmt.Errorf("it prints\n%.2000s\nand the page shows\n%s", output, strings.Join(step.want, "\n"))
		}
		if err != nil {
			return fmt.Errorf("line %d: %s: %w", step.number, step.text, err)
		}
	}
	return nil
}

func (term *terminal) run(text string) (output string, err error) {
	args, err := words(text)
	if err != nil {
		return "", err
	}
	env := os.Environ()
	for len(args) > 0 && strings.Contains(args[0], "=") {
		env, args = append(env, args[0]), args[1:]
	}
	cut := func(prefix ...string) bool {
		found := len(args) >= len(prefix) && slices.Equal(args[:len(prefix)], prefix)
		if found {
			args = args[len(prefix):]
		}
		return found
	}
	if cut("curl") {
		return term.server.curl(args, term.dir)
	}
	if !cut("plumb") && !cut("go", "run", "./cmd/plumb") {
		return "", errors.New("only plumb and curl can be run; show anything else in an sh block")
	}
	var complaints bytes.Buffer
	command := exec.Command(term.program, args...)
	command.Dir, command.Env, command.Stderr = term.dir, env, &complaints
	var printed []byte
	if cut("serve") {
		term.server.stop()
		term.server, err = startServer(command)
	} else {
		printed, err = command.Output()
	}
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, &complaints)
	}
	return string(printed), nil
}
