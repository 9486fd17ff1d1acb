package main

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// linkedPackage, module and toolchain are as the go command describes them.
type (
	linkedPackage struct {
		Dir        string
		EmbedFiles []string
		Module     *module // nil in the standard library
	}
	module struct {
		Path, Version, Dir string
		Main               bool
	}
	toolchain struct{ GOROOT, GOVERSION string }
)

// An origin says whose the embedded files that match a pattern are. Plumb's own have no title.
type origin struct{ pattern, title, notice string }

// origins must cover every file that plumb's own packages embed.
var origins = []origin{
	{pattern: "internal/server/openapi.json"},
	{pattern: "internal/server/web/*"},
	{"internal/server/web/leaflet/*", "Leaflet, in the viewer", "internal/server/web/leaflet/LICENSE"},
	{"internal/crs/registry.zip", "The list of coordinate systems", "tools/notices/NOTICE-EPSG.txt"},
}

var (
	licenceName = regexp.MustCompile(`(?i)^((un)?licen[cs]e|copying)`)
	noticeName  = regexp.MustCompile(`(?i)licen[cs]e|^(copying|copyright|notice|patents|third.?party)`)
	sourceName  = regexp.MustCompile(`\.(go|s|c|h|sh|py)$`)
)

// A work is something of others in the binary.
type work struct {
	root  string
	files map[string]bool // the paths of its licences and notices
}

// notices returns the licences and notices of all that is linked and is not plumb's own.
// A package is covered by those in its folder and in each folder above, within its module.
func notices(linked []linkedPackage, std toolchain) ([]byte, error) {
	works := map[string]work{}
	named := func(title, root string) work {
		if works[title].files == nil {
			works[title] = work{root, map[string]bool{}}
		}
		return works[title]
	}
	for _, p := range linked {
		m := p.Module
		if m == nil {
			m = &module{Path: "The Go standard library and runtime,", Version: std.GOVERSION, Dir: std.GOROOT}
		}
		if !m.Main {
			title := m.Path + " " + m.Version
			if err := named(title, m.Dir).cover(p); err != nil {
				return nil, fmt.Errorf("%s: %w", title, err)
			}
			continue
		}
		for _, name := range p.EmbedFiles {
			name = within(m.Dir, filepath.Join(p.Dir, name))
			i := slices.IndexFunc(origins, func(o origin) bool { ok, _ := path.Match(o.pattern, name); return ok })
			if i < 0 {
				return nil, fmt.Errorf("%s is embedded; say whose it is in origins, in tools/notices/notices.go", name)
			}
			if o := origins[i]; o.title != "" {
				notice := filepath.Join(m.Dir, o.notice)
				named(o.title, filepath.Dir(notice)).files[notice] = true
			}
		}
	}
	return render(works)
}

// cover adds the files that apply to a package, of which one must be a licence.
func (w work) cover(p linkedPackage) error {
	licensed := false
	for dir := within(w.root, p.Dir); ; dir = path.Dir(dir) {
		entries, err := os.ReadDir(filepath.Join(w.root, dir))
		if err != nil {
			return err
		}
		for _, entry := range entries {
			if name := entry.Name(); !entry.IsDir() && noticeName.MatchString(name) && !sourceName.MatchString(name) {
				w.files[filepath.Join(w.root, dir, name)] = true
				licensed = licensed || licenceName.MatchString(name)
			}
		}
		if dir == "." {
			break
		}
	}
	if !licensed {
		return fmt.Errorf("no licence in %s", w.root)
	}
	return nil
}

func render(works map[string]work) ([]byte, error) {
	out := bytes.NewBufferString("This program includes the following work of others, under the terms below.\n\n")
	titles := slices.Sorted(maps.Keys(works))
	for _, title := range titles {
		fmt.Fprintf(out, "  %s\n", title)
	}
	for _, title := range titles {
		w := works[title]
		var names []string
		for name := range w.files {
			names = append(names, within(w.root, name))
		}
		slices.Sort(names)
		for _, name := range names {
			text, err := os.ReadFile(filepath.Join(w.root, name))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(out, "\n%s\n%s: %s\n\n%s\n", strings.Repeat("=", 79), title, name, bytes.TrimRight(text, "\r\n"))
		}
	}
	return out.Bytes(), nil
}

// within returns the way, with slashes, from root to a path below it.
func within(root, below string) string {
	way, _ := filepath.Rel(root, below)
	return path.Clean(filepath.ToSlash(way))
}
