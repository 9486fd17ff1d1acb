package main

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/textenc"
	"github.com/plumb/plumb/internal/storage/extsort"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/storage/scratch"
	"github.com/plumb/plumb/remote"
)

func newDeleteCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "delete INDEX ID...",
		Short: "Remove features, by id",
		Long: `Remove the features that have these ids, as one atomic and durable change.
A - reads one id a line from standard input.

INDEX may be the URL of a plumb serve --write, with its token in PLUMB_TOKEN.`,
		Example: `  plumb delete fences.plumb 17 depot-north
  plumb delete fences.plumb - < expired.txt
  plumb delete fences.plumb -- -5`,
		Args: arguments("INDEX", "ID..."),
		RunE: a.action(func(args []string) error { return a.delete(args[0], args[1:]) }),
	}
}

func (a *app) delete(index string, ids []string) (err error) {
	defer a.timed("deleting")()
	var changes plumb.Changes
	list := &idList{app: a, arguments: ids}
	if remote.IsHTTP(index) {
		changes, err = a.deleteAtServer(index, list)
	} else {
		err = a.withWriter(index, func(ix *plumb.Index) (err error) {
			changes, err = ix.Update(func(b *plumb.Batch) error { return list.eachInOrder(b.Delete) })
			return err
		})
	}
	if err != nil {
		return err
	}
	name := nameOf(index)
	if changes.Missing > 0 {
		a.console.warn(fmt.Sprintf("%s: %s not in the index%s", name, plural(changes.Missing, "id"), list.padding))
	}
	a.console.note("%s: %d deleted", name, changes.Deleted)
	return nil
}

func (a *app) deleteAtServer(address string, ids *idList) (changes plumb.Changes, _ error) {
	server, err := connect(a.ctx, address)
	if err != nil {
		return changes, err
	}
	list := scratch.NewSpool(a.tempDir, 1<<20)
	defer list.Close()
	err = ids.each(func(id plumb.ID) error {
		if list.Size() > 0 {
			list.Add([]byte{','})
		}
		list.Add(source.AppendID(nil, id))
		return list.Err()
	})
	if err == nil {
		changes, _, err = server.change(a.ctx, nil, `{"delete":[`, io.NewSectionReader(list, 0, list.Size()), "]}")
	}
	return changes, err
}

// An idList is the ID arguments, with those of standard input in place of a -.
type idList struct {
	*app
	arguments []string
	// padding remarks on the first line with blanks at an end. They are kept, since an id may have them.
	padding string
}

func (l *idList) each(visit func(plumb.ID) error) error {
	for _, id := range l.arguments {
		var err error
		switch id {
		case "":
			err = wrongCall("an ID cannot be empty")
		case "-":
			err = l.eachListed(visit)
		default:
			err = visit(plumb.ParseID(id))
		}
		if err := cmp.Or(err, l.ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// eachInOrder visits each id once, in order, so that a long list reads no page of the catalogue twice.
func (l *idList) eachInOrder(visit func(plumb.ID) error) error {
	const memory = 1 << 20
	sorted := extsort.New(extsort.Scratch{Dir: l.tempDir, Meter: new(pager.Meter)}, memory, extsort.ByBytes)
	defer sorted.Close()
	err := l.each(func(id plumb.ID) error {
		if n, isInt := id.Int(); isInt {
			sorted.Add(uint64(n)^1<<63, nil)
		} else {
			sorted.Add(math.MaxUint64, []byte(id.String()))
		}
		return sorted.Err()
	})
	if err != nil {
		return err
	}
	return sorted.Each(func(key uint64, text []byte) error {
		id := plumb.IntID(int64(key ^ 1<<63))
		if len(text) > 0 {
			id = plumb.ParseID(string(text))
		}
		return cmp.Or(l.ctx.Err(), visit(id))
	})
}

func (l *idList) eachListed(visit func(plumb.ID) error) error {
	text, err := textenc.NewReader(openPipe(l.ctx, "-"), "", nil)
	if err != nil {
		return err
	}
	lines, number := bufio.NewScanner(text), 1
	lines.Buffer(nil, base.MaxIDBytes+len("\r\n"))
	lines.Split(cutLine)
	for ; lines.Scan(); number++ {
		line := lines.Text()
		if l.padding == "" && line != strings.TrimSpace(line) {
			l.padding = fmt.Sprintf("; blanks count as part of an id, and line %d is %.80q", number, line)
		}
		if id := plumb.ParseID(line); !id.IsZero() {
			if err := visit(id); err != nil {
				return fmt.Errorf("%s: line %d: %w", stdinName, number, err)
			}
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("%s: line %d is longer than any id, whose limit is %d bytes", stdinName, number, base.MaxIDBytes)
	}
	return inFile(stdinName, lines.Err())
}

// cutLine is bufio.ScanLines for lines that may also end in CR alone.
func cutLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	at := bytes.IndexAny(data, "\r\n")
	if at >= 0 && at+1 < len(data) && data[at] == '\r' && data[at+1] != '\n' {
		return at + 1, data[:at], nil
	}
	return bufio.ScanLines(data, atEOF)
}
