package parts

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// listing makes a folder of the given files, which are empty if their names say so, and describes what List finds.
func listing(t *testing.T, names string) string {
	folder := t.TempDir()
	for name := range strings.FieldsSeq(names) {
		path, content := filepath.Join(folder, name), "content"
		if strings.Contains(name, "empty") {
			content = ""
		}
		os.MkdirAll(filepath.Dir(path), 0o777)
		if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	f, err := List(folder, []string{".csv"})
	if err != nil {
		return err.Error()
	}
	got := fmt.Sprint(f.Marked, len(f.Others))
	for _, part := range f.Parts {
		got += " " + filepath.Base(part.Path) + string(AppendWith(nil, nil, part.Partition))
	}
	return got
}

func TestList(t *testing.T) {
	for names, want := range map[string]string{
		"b.csv a.CSV.gz notes.md old/c.csv README":               "false 3 a.CSV.gz{} b.csv{}",
		"_SUCCESS b.csv .b.csv.crc empty.csv _temporary/0/c.csv": "true 0 b.csv{}",
		"000001_0 000000_0":                                              "true 0 000000_0{} 000001_0{}",
		"part-0.orc":                                                     "true 1",
		"y=2024/m=01/a.csv y=2024/m=10/b.csv":                            `true 0 a.csv{"y":2024,"m":"01"} b.csv{"y":2024,"m":"10"}`,
		"_c=a%2Fb%20%22/a.csv _c=100%/b.csv":                             `true 0 b.csv{"_c":"100%"} a.csv{"_c":"a/b \""}`,
		"n=-1/a.csv n=__HIVE_DEFAULT_PARTITION__/b.csv":                  `true 0 a.csv{"n":-1} b.csv{"n":null}`,
		"part-0.csv _delta_log/0.json":                                   "the folder is a table of Delta Lake",
		"_SUCCESS " + strings.Repeat("deeper/", MaxDepth+1) + "part.csv": "folders are nested deeper than the limit of 16",
	} {
		if got := listing(t, names); got != want && !(strings.HasPrefix(got, want) && !strings.Contains(want, "{")) {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
}

func TestARowsOwnColumnStands(t *testing.T) {
	partition := []Value{{Column: "a", Text: "1"}, {Column: "b", Text: "2", Integer: true}}
	for object, want := range map[string]string{`{"a":0 }`: `{"a":0,"b":2}`, "{ }": `{"a":"1","b":2}`} {
		if got := string(AppendWith(nil, []byte(object), partition)); got != want {
			t.Errorf("%s: got %s, want %s", object, got, want)
		}
	}
}
