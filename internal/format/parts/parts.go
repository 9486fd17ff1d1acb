// Package parts lists a folder that holds one table in many files, as Spark, Hive, Dask,
// DuckDB and Arrow write it, for maps and points alike.
package parts

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb/internal/format/unpack"
)

const (
	// MaxFiles limits the files in a folder, whose names are held in memory.
	MaxFiles = 100_000
	// MaxDepth limits the nesting of folders, and so ends a loop of links.
	MaxDepth = 16
)

// A Part is one file of a table.
type Part struct {
	Path string
	Size int64
	// Partition has what the folders above it say of all its rows, outermost first.
	Partition []Value
}

// A Value is what a folder named as in year=2024 gives a column.
type Value struct {
	Column, Text string
	// Null is set for the folder of the rows that have no value, and Integer if the
	// column has only integers throughout the table.
	Null, Integer bool
}

// A Folder is the files of a table, in the order of their names, folder by folder.
type Folder struct {
	Parts []Part
	// Marked says that the folder shows itself to be one table. Otherwise its files may be unrelated.
	Marked bool
	// Others are the paths that are neither hidden nor parts.
	Others []string
}

// List finds the parts in a folder. Empty files, and names that start with a dot or an
// underscore, are passed over. In a marked folder a part may lie at any depth and lack an
// extension. Of the other files, only those whose extension is one of extensions are parts.
func List(folder string, extensions []string) (*Folder, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	l := lister{extensions: extensions}
	l.Marked = isMarked(folder, entries)
	if err := l.add(folder, entries, nil, 0); err != nil {
		return nil, err
	}
	l.findIntegers()
	return &l.Folder, nil
}

func isMarked(folder string, entries []fs.DirEntry) bool {
	if extension := unpack.Extension(filepath.Clean(folder)); extension == ".parquet" || extension == ".geoparquet" {
		return true
	}
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool {
		name := entry.Name()
		return name == "_SUCCESS" || name == "_metadata" || name == "_common_metadata" || isPartName(name) ||
			!entry.Type().IsRegular() && isPartition(name) || logKeeper(entry) != ""
	})
}

func isPartition(name string) bool { return strings.Index(name, "=") > 0 }

// isPartName knows part-00000 from Spark and Arrow, part.0 from Dask, data_0 from DuckDB and 000000_0 from Hive.
func isPartName(name string) bool {
	const digits = "0123456789"
	for _, prefix := range []string{"part-", "part-r-", "part-m-", "part.", "data_0"} {
		rest, found := strings.CutPrefix(name, prefix)
		if found && (strings.IndexAny(rest, digits) == 0 || prefix == "data_0" && strings.HasPrefix(rest, ".")) {
			return true
		}
	}
	return strings.HasPrefix(name, "000000_0")
}

// logKeeper names the kind of table that keeps its log in a folder, or returns "".
// Such a table's files include rows that have since been changed or deleted.
func logKeeper(entry fs.DirEntry) string {
	switch name := entry.Name(); {
	case name == "_delta_log":
		return "Delta Lake"
	case name == ".hoodie":
		return "Hudi"
	case strings.HasSuffix(name, ".metadata.json"):
		return "Iceberg"
	}
	return ""
}

type lister struct {
	Folder
	extensions []string
	seen       int
}

func (l *lister) add(folder string, entries []fs.DirEntry, partition []Value, depth int) error {
	for _, entry := range entries {
		name := entry.Name()
		if keeper := logKeeper(entry); keeper != "" {
			return fmt.Errorf("the folder is a table of %s, whose files may hold deleted rows; export it as plain Parquet first", keeper)
		}
		if name[0] == '.' || name[0] == '_' && !isPartition(name) {
			continue
		}
		if l.seen++; l.seen > MaxFiles {
			return fmt.Errorf("the folder has more than the limit of %d files", MaxFiles)
		}
		if err := l.addPath(filepath.Join(folder, name), partition, depth); err != nil {
			return err
		}
	}
	return nil
}

func (l *lister) addPath(path string, partition []Value, depth int) error {
	info, err := os.Stat(path)
	if err != nil && l.Marked {
		return err
	}
	extension := unpack.Extension(filepath.Base(path))
	switch {
	case err != nil:
		l.Others = append(l.Others, path)
	case info.IsDir() && l.Marked:
		return l.addFolder(path, partition, depth+1)
	case info.Mode().IsRegular() && info.Size() == 0:
	case info.Mode().IsRegular() && (slices.Contains(l.extensions, extension) || l.Marked && strings.Trim(extension, ".0123456789") == ""):
		l.Parts = append(l.Parts, Part{path, info.Size(), partition})
	default:
		l.Others = append(l.Others, path)
	}
	return nil
}

func (l *lister) addFolder(folder string, partition []Value, depth int) error {
	if depth > MaxDepth {
		return errors.New("folders are nested deeper than the limit of " + strconv.Itoa(MaxDepth))
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	if name := filepath.Base(folder); isPartition(name) {
		column, text, _ := strings.Cut(name, "=")
		value := Value{Column: unescape(column), Text: unescape(text)}
		if text == "__HIVE_DEFAULT_PARTITION__" {
			value.Text, value.Null = "", true
		}
		partition = append(slices.Clone(partition), value)
	}
	return l.add(folder, entries, partition, depth)
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.ToValidUTF8(text, "\ufffd")
}

// findIntegers leaves a column text if any value is not an integer as plainly written, such as 01.
func (l *lister) findIntegers() {
	hasText := map[string]bool{}
	for _, part := range l.Parts {
		for _, value := range part.Partition {
			n, _ := strconv.ParseInt(value.Text, 10, 64)
			hasText[value.Column] = hasText[value.Column] || !value.Null && strconv.FormatInt(n, 10) != value.Text
		}
	}
	for _, part := range l.Parts {
		for i, value := range part.Partition {
			part.Partition[i].Integer = !hasText[value.Column]
		}
	}
}

// LeftOut returns a warning of Others, or nil if there are none.
func (f *Folder) LeftOut() error {
	switch len(f.Others) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("%s is not read as a part of the table", f.Others[0])
	}
	return fmt.Errorf("%s and %d more are not read as parts of the table", f.Others[0], len(f.Others)-1)
}
