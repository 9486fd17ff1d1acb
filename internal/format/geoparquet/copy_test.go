package geoparquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plumb/plumb/internal/format/table"
)

func tableOf(file []byte) *Table {
	return must(OpenTable(bytes.NewReader(file), int64(len(file)), Resources{}))
}

// copyOf passes a file through as a join does, with a column of each kind added.
func copyOf(file []byte, adjust func(*TableWriter)) []byte {
	in := tableOf(file)
	var columns Columns
	columns.AddTable(in, in.Names())
	columns.Add("text", table.String)
	columns.Add("yes", table.Boolean)
	columns.Add("count", table.Integer)
	columns.Add("real", table.Real)
	var out bytes.Buffer
	w, cursor := NewTableWriter(&out, &columns, 1<<16, ""), in.Cursor()
	defer w.Release()
	defer cursor.Close()
	if adjust != nil {
		adjust(w)
	}
	for row, err := cursor.Next(); err != io.EOF; row, err = cursor.Next() {
		must(0, w.Write(append(must(row, err), Text([]byte("a")), FromJSON([]byte("true"), table.Boolean), Integer(-7), Real(0.5))))
	}
	must(0, w.Close())
	return out.Bytes()
}

func footerOf(file []byte) *format.FileMetaData {
	return must(parquet.OpenFile(bytes.NewReader(file), int64(len(file)))).Metadata()
}

func TestEveryArrowTypePassesThrough(t *testing.T) {
	if exec.Command("python3", "-c", "import pyarrow").Run() != nil {
		t.Skip("python3 has no pyarrow")
	}
	folder := t.TempDir()
	pyarrow := func(verb string) {
		if said, err := exec.Command("python3", "testdata/every_type.py", verb, folder).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
	}
	pyarrow("write")
	for _, path := range must(filepath.Glob(filepath.Join(folder, "*.parquet"))) {
		file := must(os.ReadFile(path))
		must(rowsOf(file))
		must(0, os.WriteFile(strings.TrimSuffix(path, "parquet")+"copy", copyOf(file, nil), 0o600))
	}
	pyarrow("compare")
}

// categories.parquet was written by pyarrow from a data frame with an index and an ordered categorical column.
func TestCategoriesKeepTheirOrderAndOutgrowTheirRoom(t *testing.T) {
	file := must(os.ReadFile("testdata/categories.parquet"))
	copied := tableOf(copyOf(file, nil))
	room := int64(1 << 20)
	if got := string(newCategories(copied, copied.root.leaves[0], &room).plain); got != "\x03\x00\x00\x00low\x03\x00\x00\x00mid\x04\x00\x00\x00high" {
		t.Errorf("the categories are %q", got)
	}
	if kept := copied.metadata[pandasKey]; kept == "" || kept != tableOf(file).metadata[pandasKey] {
		t.Errorf("pandas' metadata became %q", kept)
	}

	var columns Columns
	columns.AddTable(tableOf(file), []string{"level", "key"})
	var out, want bytes.Buffer
	w := NewTableWriter(&out, &columns, 1<<20, t.TempDir())
	defer w.Release()
	w.limit = 1 << 19
	const rows = 80_000
	for i := range rows {
		must(0, w.Write(Row{Text(fmt.Append(nil, "c", i)), Integer(1)}))
		fmt.Fprintf(&want, `{"level":"c%d","key":1}`+"\n", i)
	}
	must(0, w.Close())
	if got, err := rowsOf(out.Bytes()); got != want.String() || len(w.leaves[0].categories.places) >= rows {
		t.Errorf("got %.200s, %v, with %d categories", got, err, len(w.leaves[0].categories.places))
	}
}

func TestLabelsThatPandasCouldNotExtend(t *testing.T) {
	for levels, want := range map[string]bool{
		``: true, `{"pandas_type":"unicode"}`: true, `{"pandas_type":"int64"}`: false, `{"pandas_type":"unicode"},{"pandas_type":"unicode"}`: false,
	} {
		if hasTextLabels(`{"column_indexes":[`+levels+`]}`) != want {
			t.Errorf("%s should give %v", levels, want)
		}
	}
}

func TestAnotherReaderReadsACopy(t *testing.T) {
	rows, _ := encodedRows(6000)
	file := fileOf(rows)
	copied := copyOf(file, func(w *TableWriter) { w.limit = 300 << 10 })
	got, err := parquet.Read[encoded](bytes.NewReader(copied), int64(len(copied)))
	for i := range min(len(got), len(rows)) {
		if !reflect.DeepEqual(got[i], rows[i]) {
			t.Fatalf("row %d was %+v and is %+v", i, rows[i], got[i])
		}
	}
	if groups := len(footerOf(copied).RowGroups); len(got) != len(rows) || groups < 2 {
		t.Errorf("got %d rows in %d groups, and %v", len(got), groups, err)
	}
}

func TestCopyKeepsEachAnnotation(t *testing.T) {
	type entry struct{ Key, Value string }
	type row struct {
		Half    [2]byte
		Nothing *int32
		Tags    struct {
			Entries []entry `parquet:"entries"`
		}
	}
	one := row{Half: [2]byte{0, 0x3e}}
	one.Tags.Entries = []entry{{"k", "v"}}
	file := withFooter(fileOf([]row{one}), func(footer *format.FileMetaData) {
		footer.Schema[1].LogicalType = format.LogicalType{Value: &format.Float16Type{}}
		footer.Schema[2].LogicalType, footer.Schema[2].FieldID = format.LogicalType{Value: &format.NullType{}}, 12
		footer.Schema[3].LogicalType = format.LogicalType{Value: &format.MapType{}}
	})
	copied := copyOf(file, nil)
	const want = `{"Half":1.5,"Nothing":null,"Tags":{"k":"v"},"text":"a","yes":true,"count":-7,"real":0.5}` + "\n"
	if got, err := rowsOf(copied); got != want {
		t.Errorf("got %s, %v", got, err)
	}
	for i, e := range tableOf(file).schema[1:] {
		if got := tableOf(copied).schema[1+i]; !bytes.Equal(got.encoded, e.encoded) {
			t.Errorf("%+v became %+v", e, got)
		}
	}
	withFooter(copied, func(footer *format.FileMetaData) {
		if got := footer.RowGroups[0].Columns[1].MetaData.Type; got != format.Int32 {
			t.Errorf("the chunk of nulls is of type %v", got)
		}
	})
}

func TestKeyWithNoValue(t *testing.T) {
	for _, key := range []string{"note", geoKey} {
		root := new(record).text(elementName, "schema").i32(elementChildren, 1).end()
		footer := new(record).list(fileSchema, wireStruct, root, newLeaf("a", typeDouble, meansNothing).encoded).
			list(fileMetadata, wireStruct, new(record).text(pairKey, key).end()).end()
		in := tableOf(slices.Concat([]byte(Magic), footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(Magic)))
		if !slices.Equal(in.Names(), []string{"a"}) || in.DeclaresGeometry() {
			t.Errorf("%s: got the columns %q, and %v", key, in.Names(), in.geoErr)
		}
	}
}

func TestBoundsHoldEveryValue(t *testing.T) {
	type row struct {
		Signed   int32
		Unsigned uint32
		Short    string
		Long     string
	}
	file := fileOf([]row{{5, 5, "b", "a"}, {-9, 1 << 31, "é", strings.Repeat("z", longestBound+1)}, {0, 6, "", "b"}})
	chunks := footerOf(copyOf(file, nil)).RowGroups[0].Columns
	for i, want := range [][2]string{{"\xf7\xff\xff\xff", "\x05\x00\x00\x00"}, {"\x05\x00\x00\x00", "\x00\x00\x00\x80"}, {"", "é"}, {"", ""}} {
		if s := chunks[i].MetaData.Statistics; string(s.MinValue) != want[0] || string(s.MaxValue) != want[1] {
			t.Errorf("column %d lies from %q to %q", i, s.MinValue, s.MaxValue)
		}
	}
}

func TestRunsComeBack(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 2000 {
		width := 1 + random.Uint64N(32)
		var series []uint32
		for range random.IntN(12) {
			series = append(series, slices.Repeat([]uint32{random.Uint32() >> (32 - width)}, 1+random.IntN(20)>>random.IntN(5))...)
		}
		var err error
		next := runs(span{held: appendRuns(nil, series, width), err: &err}, width, int32(len(series)))
		for i, want := range series {
			if got := next(); got != uint64(want) || err != nil {
				t.Fatalf("number %d of %v came back as %d, %v", i, series, got, err)
			}
		}
	}
}
