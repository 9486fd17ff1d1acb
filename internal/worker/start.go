package worker

import (
	"io"
	"strings"

	"github.com/plumb/plumb/internal/storage/scratch"
)

// A Start is the first request: a call of a command, which is build or open.
type Start struct {
	Command   string
	Arguments []string
	Settings  []Setting

	copies []*scratch.File // of the maps that came in the body
}

// Begin reads the first request and has run carry it out, which for open means to call [Conn.Serve].
// It tells the other side how that went, and returns an error only if it cannot.
func (c *Conn) Begin(run func(*Start) error) error {
	r, err := c.next()
	if err != nil {
		return err
	}
	start := &Start{Command: r.Do, Settings: r.Settings}
	defer start.removeCopies()
	if err = start.takeArguments(r, c); err == nil {
		word := c.word
		c.word = func(err error) string { return start.nameCopies(word(err), r) }
		err = run(start)
	}
	start.removeCopies() // before the other side, which has its answer, ends the process
	return c.reply(message{}, err)
}

func (s *Start) takeArguments(r *request, body io.Reader) error {
	var tempDir string
	for _, setting := range r.Settings {
		if setting[0] == "temp-dir" {
			tempDir = setting[1]
		}
	}
	for _, argument := range r.Arguments {
		if argument.Path == "" {
			file, err := scratch.Copy(tempDir, io.LimitReader(body, argument.Size))
			if err != nil {
				return err
			}
			s.copies, argument.Path = append(s.copies, file), file.Name()
		}
		s.Arguments = append(s.Arguments, argument.Path)
	}
	return nil
}

// nameCopies has a message speak of what the user gave, and not of its scratch copy.
func (s *Start) nameCopies(text string, r *request) string {
	for i, argument := range r.Arguments {
		if argument.Path == "" {
			text = strings.ReplaceAll(text, s.Arguments[i], "the GeoDataFrame")
		}
	}
	return text
}

func (s *Start) removeCopies() {
	for _, file := range s.copies {
		file.Close()
	}
	s.copies = nil
}
