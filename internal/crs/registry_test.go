package crs

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

var writeRegistry = flag.String("write-registry", "", "make registry.zip anew, with these Pythons, newest PROJ first, and commas between")

// A published system is a line of registry.py's output.
type published struct {
	Code, Horizontal, Unit, Name       string
	EsriNames, OtherNames, Definitions []string
}

// A registryDraft merges several editions of the dataset, since files outlive the names and datums of each.
type registryDraft struct {
	columns           map[string][]string // by code
	names, otherNames []string            // lines; the others come after those in use
	datums            map[string]bool
}

func (d *registryDraft) add(p published) {
	if d.columns[p.Code] == nil {
		d.columns[p.Code] = []string{p.Code, p.Horizontal, p.Unit, p.Name}
	}
	for _, definition := range p.Definitions {
		s, _ := describe(definition)
		text := s.method + " " + s.datum
		for _, t := range s.terms {
			text += fmt.Sprintf(" %c%.11g", t.role, t.value)
		}
		if !slices.Contains(d.columns[p.Code], text) {
			d.columns[p.Code] = append(d.columns[p.Code], text)
		}
		d.datums[s.datum] = true
	}
	for _, name := range append(p.EsriNames, p.Name) {
		d.names = append(d.names, name+"\t"+p.Code+"\n")
	}
	for _, name := range p.OtherNames {
		d.otherNames = append(d.otherNames, name+"\t"+p.Code+"\n")
	}
}

func (d *registryDraft) parts() map[string]string {
	parts := map[string]string{datumsPart: strings.Join(slices.Sorted(maps.Keys(d.datums)), "\n") + "\n"}
	for _, code := range slices.Sorted(maps.Keys(d.columns)) {
		parts[partOf(code)] += strings.Join(d.columns[code], "\t") + "\n"
	}
	seen := map[string]bool{}
	for _, line := range slices.Concat(d.names, d.otherNames) {
		name, _, _ := strings.Cut(line, "\t")
		if !seen[line] {
			parts[partOfName(name)] += line
		}
		seen[line] = true
	}
	return parts
}

func TestWriteRegistry(t *testing.T) {
	if *writeRegistry == "" {
		t.Skip("only with -write-registry")
	}
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	draft := registryDraft{columns: map[string][]string{}, datums: map[string]bool{}}
	for python := range strings.SplitSeq(*writeRegistry, ",") {
		printed, err := exec.Command(python, "registry.py").Output()
		check(err)
		for line := range bytes.Lines(printed) {
			var p published
			check(json.Unmarshal(line, &p))
			draft.add(p)
		}
	}
	var packed bytes.Buffer
	archive, parts := zip.NewWriter(&packed), draft.parts()
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, err := archive.Create(name)
		check(err)
		_, err = io.WriteString(w, parts[name])
		check(err)
	}
	check(archive.Close())
	check(os.WriteFile("registry.zip", packed.Bytes(), 0o644))
}

// Finland's grid has had another name and another datum since PROJ 9.1.
func TestFormerNamesAreKnown(t *testing.T) {
	const prj = `PROJCS["EUREF_FIN_TM35FIN",GEOGCS["GCS_ETRS_1989",DATUM["D_ETRS_1989",SPHEROID["GRS_1980",6378137.0,298.257222101]],` +
		`UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],` +
		`PARAMETER["Central_Meridian",27.0],PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1.0]]`
	if Code(prj) != "EPSG:3067" {
		t.Errorf("got %s", Name(prj))
	}
}

func TestEverySystemHasAUnitAndAShape(t *testing.T) {
	count := 0
	for hundreds := range 400 {
		for line := range strings.Lines(strings.TrimSpace(part(partOf(fmt.Sprint(hundreds, "00"))))) {
			number, _, _ := strings.Cut(line, "\t")
			found, ok := findEntry("EPSG:" + number)
			if !ok || len(found.shapes) == 0 || !found.degrees && !found.otherAngles && found.metres <= 0 {
				t.Fatalf("%s is %+v", line, found)
			}
			count++
		}
	}
	if count < 7000 {
		t.Errorf("there are only %d systems", count)
	}
}
