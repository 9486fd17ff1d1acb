package geojson

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/esrijson"
)

// describesCollection reports whether a member that stands beside the features says anything that is used.
func describesCollection(name string) bool { return esrijson.Describes(name) || isAboutPaging(name) }

// beginCollection takes note of the members that came before the features.
func (r *reader) beginCollection(before []byte) {
	r.paging.beginPage()
	r.esri.BeginSet()
	for name, value := range fields.Members(before) {
		r.noteOfCollection(string(name), value)
	}
}

func (r *reader) readCollectionMember(name string) {
	if !describesCollection(name) {
		r.SkipValue()
	} else if r.value = r.AppendValue(r.value[:0]); r.Err() == nil {
		r.noteOfCollection(name, r.value)
	}
}

func (r *reader) noteOfCollection(name string, value []byte) {
	r.paging.note(name, value)
	r.check(r.esri.Note(name, value, r.sink))
}

// readWrapper delivers the rows that lie at r.path in the text that comes next.
func (r *reader) readWrapper() {
	r.beginCollection(nil)
	if !r.descend(0) && r.Err() == nil {
		r.Fail(fmt.Errorf("there is no array of rows at %q", strings.Join(r.path, ".")))
	}
}

// descend reads the value that the first steps of r.path have led to, and reports whether the rows were in it.
// An array on the way is searched element by element.
func (r *reader) descend(steps int) (found bool) {
	switch {
	case steps == len(r.path) && r.Peek() == '[':
		r.readFeatures()
		return true
	case steps == len(r.path):
		r.SkipValue()
	case r.Take('['):
		for i := 0; r.Next(i, ']'); i++ {
			if r.Peek() != '{' {
				r.SkipValue()
			} else if r.descend(steps) {
				found = true
			}
		}
	case r.Take('{'):
		for i := 0; r.NextMember(i); i++ {
			switch name := string(r.Name()); {
			case name == r.path[steps]:
				found = r.descend(steps+1) || found
			case name == "crs":
				r.readCRS()
			case describesCollection(name):
				r.readCollectionMember(name)
			default:
				r.skipBesideRows(append(slices.Clone(r.path[:steps]), name))
			}
		}
	default:
		r.SkipValue()
	}
	return found
}

// skipBesideRows passes a member of a wrapper, and warns if it holds rows too and the user did not choose.
func (r *reader) skipBesideRows(path []string) {
	beside := survey{scanner: &r.Scanner}
	beside.value(path, nil)
	if len(beside.tables) > 0 && r.sink.Layer == "" {
		r.sink.AdviseOnce(advice.ChooseMapLayer, "only the rows of %s are read; %s has rows with geometry too",
			strings.Join(r.path, "."), beside.tables[0].name())
	}
}
