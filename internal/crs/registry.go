package crs

import (
	"archive/zip"
	_ "embed"
	"io/fs"
	"strconv"
	"strings"
	"sync"
)

// The registry describes each EPSG system, which a bare code does not, and gives the codes for
// each name, which a .prj file does not. registry.py says how it is made.
//
// It is in parts, so that a look-up of one code or name unpacks little. Their lines have tabs between columns:
//
//	namesN   a name and a code, the likeliest code first
//	datums   every spelling of a datum in the shapes
//	(others) the code, that of the horizontal part if it is another, the unit ("deg", "angle"
//	         for any other, or else metres), the name, and the shape in each dialect
//
//go:embed registry.zip
var packedRegistry string

const datumsPart = "datums"

// partOfName names the part that has a name, with all others of its length.
func partOfName(name string) string { return "names" + strconv.Itoa(len(name)) }

// partOf names the part that has a code's number, with up to 99 others.
func partOf(number string) string { return number[:max(len(number)-2, 0)] + "xx" }

var registry struct {
	sync.Mutex // guards the rest
	archive    *zip.Reader
	unpacked   map[string]string
}

// part returns the lines of a part, each after a line break, or "" if there is no such part.
func part(name string) string {
	registry.Lock()
	defer registry.Unlock()
	if registry.archive == nil {
		archive, err := zip.NewReader(strings.NewReader(packedRegistry), int64(len(packedRegistry)))
		if err != nil {
			panic(err)
		}
		registry.archive, registry.unpacked = archive, map[string]string{}
	}
	if _, done := registry.unpacked[name]; !done {
		if text, err := fs.ReadFile(registry.archive, name); err == nil {
			registry.unpacked[name] = "\n" + string(text)
		}
	}
	return registry.unpacked[name]
}

// linesOf returns the other columns of each line of a part that starts with a key.
func linesOf(name, key string) (lines []string) {
	if strings.ContainsAny(key, "\t\n") {
		return nil
	}
	for _, after := range strings.Split(part(name), "\n"+key+"\t")[1:] {
		line, _, _ := strings.Cut(after, "\n")
		lines = append(lines, line)
	}
	return lines
}

// An entry is what the registry has for a code.
type entry struct {
	system
	shapes []shape
}

// findEntry takes a code such as EPSG:25832. For a compound system it gives the horizontal part, under the name of the whole.
func findEntry(code string) (entry, bool) {
	number, isEPSG := strings.CutPrefix(code, "EPSG:")
	if !isEPSG {
		return entry{}, false
	}
	lines := linesOf(partOf(number), number)
	if len(lines) == 0 {
		return entry{}, false
	}
	columns := strings.Split(lines[0], "\t")
	horizontal, unit, name := columns[0], columns[1], columns[2]
	if horizontal != "" {
		found, ok := findEntry("EPSG:" + horizontal)
		found.name = name
		return found, ok
	}
	found := entry{system: system{code: code, name: name, degrees: unit == "deg", otherAngles: unit == "angle"}}
	found.metres, _ = strconv.ParseFloat(unit, 64)
	for _, text := range columns[3:] {
		found.shapes = append(found.shapes, parseShape(text))
	}
	return found, true
}

// lookUpCode describes the system with a code.
func lookUpCode(code string) (system, bool) {
	if code == WGS84 {
		return system{code: code, name: "WGS 84", degrees: true}, true
	}
	found, ok := findEntry(code)
	return found.system, ok
}

// entriesNamed returns the systems that EPSG or Esri calls by a name, or once did.
func entriesNamed(name string) (named []entry) {
	for _, number := range linesOf(partOfName(name), name) {
		found, _ := findEntry("EPSG:" + number)
		named = append(named, found)
	}
	return named
}

func isKnownDatum(datum string) bool {
	return datum != "" && strings.Contains(part(datumsPart), "\n"+datum+"\n")
}
