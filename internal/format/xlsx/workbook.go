// Package xlsx reads the cells of Excel workbooks (ECMA-376, transitional or strict) as a stream.
// It holds one row at a time, and moves the workbook's shared strings to a scratch file when they
// pass a budget.
package xlsx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

const (
	// maxEntries limits the sheets, relationships and styles of a workbook. Excel allows 65,490 styles.
	maxEntries = 1 << 17
	// maxNameBytes limits the name or path of a sheet. Excel allows 31 characters in a name.
	maxNameBytes = 255
)

var errEntries = errors.New("the workbook has more than the limit of 131072 sheets, parts or styles")

// Options holds the resources that a Workbook may use.
type Options struct {
	// MaxRow limits the bytes of a row's cells, and TooLong is the error for more.
	MaxRow  int
	TooLong error
	// Memory is how many bytes of shared strings may be held, before they go to TempDir.
	Memory  int
	TempDir string
}

// A Workbook is an open file. It is not safe for concurrent use.
type Workbook struct {
	// Sheets has the sheets of cells, in the order of their tabs.
	Sheets []Sheet

	ctx      context.Context
	archive  *unpack.Zip
	opts     Options
	date1904 bool
	styles   []format
	strings  stringTable
}

// A Sheet is one tab of a workbook.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

// IsWorkbook reports whether the members of a zip archive are those of a workbook.
func IsWorkbook(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, "_rels/.rels") }) &&
		slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(strings.ToLower(name), "xl/") })
}

// Open reads all of a workbook but its sheets. The end of ctx ends all reading.
func Open(ctx context.Context, archive *unpack.Zip, opts Options) (*Workbook, error) {
	w := &Workbook{ctx: ctx, archive: archive, opts: opts, strings: newStringTable(opts)}
	if err := w.load(); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Close removes any scratch files.
func (w *Workbook) Close() error { return w.strings.close() }

func (w *Workbook) load() error {
	top, err := w.relationships("")
	if err != nil {
		return err
	}
	main := top.ofKind["officeDocument"]
	if strings.HasSuffix(main, ".bin") {
		return errors.New("this is a binary workbook (.xlsb); save it as .xlsx or CSV")
	}
	related, err := w.relationships(main)
	if err != nil {
		return err
	}
	if err := w.scan(main, func(s *xmlscan.Scanner) { w.readSheetList(s, related.sheets) }); err != nil {
		return err
	}
	if part, ok := related.ofKind["styles"]; ok {
		if err := w.scan(part, w.readStyles); err != nil {
			return err
		}
	}
	// Some writers name a table of strings that they leave out for being empty.
	if part, ok := related.ofKind["sharedStrings"]; ok && w.find(part) >= 0 {
		return w.scan(part, w.readStrings)
	}
	return nil
}

// related has the paths of the parts that one part refers to.
type related struct {
	ofKind map[string]string // for the kinds of which there is one
	sheets map[string]string // by id
}

func (w *Workbook) relationships(of string) (related, error) {
	folder, name := path.Split(of)
	found := related{map[string]string{}, map[string]string{}}
	err := w.scan(folder+"_rels/"+name+".rels", func(s *xmlscan.Scanner) {
		for range s.Children() {
			id, target := string(s.Attribute("Id")), string(s.Attribute("Target"))
			if !path.IsAbs(target) {
				target = path.Join("/", folder, target)
			}
			switch kind := path.Base(string(s.Attribute("Type"))); {
			case len(found.sheets) == maxEntries:
				s.Stop(errEntries)
			case kind == "worksheet" && len(id)+len(target) <= maxNameBytes:
				found.sheets[id] = target[1:]
			case kind == "worksheet":
				s.Stop(errors.New("the path of a sheet is too long"))
			case kind == "officeDocument", kind == "styles", kind == "sharedStrings":
				found.ofKind[kind] = target[1:]
			}
		}
	})
	return found, err
}

func (w *Workbook) readSheetList(s *xmlscan.Scanner, parts map[string]string) {
	for name := range s.Children() {
		switch string(name) {
		case "workbookPr":
			w.date1904 = w.date1904 || isTrue(s.Attribute("date1904"))
		case "sheets":
			for range s.Children() {
				id, name, state := string(s.Attribute("id")), s.Attribute("name"), string(s.Attribute("state"))
				if part, ok := parts[id]; ok { // not a chart
					name = unescape(name[:min(len(name), maxNameBytes)])
					w.Sheets = append(w.Sheets, Sheet{string(name), state != "" && state != "visible", part})
					delete(parts, id)
				}
			}
		}
	}
}

func isTrue(value []byte) bool { return string(value) == "1" || string(value) == "true" }

func (w *Workbook) find(part string) int {
	return slices.IndexFunc(w.archive.Names, func(name string) bool { return strings.EqualFold(name, part) })
}

// scan calls read just within the root element of a part.
func (w *Workbook) scan(part string, read func(*xmlscan.Scanner)) error {
	p, err := w.openPart(part)
	if err != nil {
		return err
	}
	defer p.Close()
	read(p.Scanner)
	return p.finish()
}

// An openPart is one XML file of the archive.
type openPart struct {
	*xmlscan.Scanner
	io.ReadCloser
	ctx        context.Context
	name       string
	done, size int64
}

func (w *Workbook) openPart(name string) (*openPart, error) {
	i := w.find(name)
	if i < 0 {
		return nil, fmt.Errorf("the workbook is damaged: it lacks the part %q", name)
	}
	member, err := w.archive.Open(i)
	if err != nil {
		return nil, err
	}
	p := &openPart{ReadCloser: member, ctx: w.ctx, name: name, size: w.archive.Size(i)}
	text, err := xmlscan.Decode(p, "", nil)
	if err != nil {
		member.Close()
		return nil, err
	}
	p.Scanner = xmlscan.New(text)
	p.NextChild(0)
	return p, nil
}

func (p *openPart) Read(into []byte) (int, error) {
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := p.ReadCloser.Read(into)
	p.done += int64(n)
	return n, err
}

// finish reads to the part's end, where its checksum is verified, and returns any fault.
func (p *openPart) finish() error {
	for p.Next() != xmlscan.Done {
	}
	if p.Err() != nil {
		return fmt.Errorf("%s: %w", p.name, p.Err())
	}
	return nil
}
