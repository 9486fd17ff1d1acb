package geoparquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/plumb/plumb/internal/format/table"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fileOf[Row any](rows []Row, options ...parquet.WriterOption) []byte {
	var file bytes.Buffer
	must(0, parquet.Write(&file, rows, options...))
	return file.Bytes()
}

// rowsOf returns a line of JSON for each row.
func rowsOf(file []byte) (string, error) { return rowsWithin(file, 0) }

// rowsWithin is rowsOf under a budget of memory.
func rowsWithin(file []byte, memory int64) (string, error) {
	t, err := OpenTable(bytes.NewReader(file), int64(len(file)), Resources{Memory: memory})
	if err != nil {
		return "", err
	}
	cursor := t.Cursor()
	defer cursor.Close()
	var text []byte
	for {
		more, err := cursor.AppendNext(text)
		if err == io.EOF {
			return string(text), nil
		} else if err != nil {
			return "", err
		}
		text = append(more, '\n')
	}
}

// withFooter returns a file whose footer has been edited.
func withFooter(file []byte, edit func(*format.FileMetaData)) []byte {
	start := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	var footer format.FileMetaData
	must(0, thrift.Unmarshal(new(thrift.CompactProtocol), file[start:len(file)-8], &footer))
	edit(&footer)
	encoded := must(thrift.Marshal(new(thrift.CompactProtocol), &footer))
	return slices.Concat(file[:start], encoded, binary.LittleEndian.AppendUint32(nil, uint32(len(encoded))), []byte(Magic))
}

// annotated gives the outermost column a of one row an annotation of the older kind.
func annotated[Value any](value Value, annotation deprecated.ConvertedType) []byte {
	type row struct {
		A Value `parquet:"a"`
	}
	return withFooter(fileOf([]row{{value}}), func(footer *format.FileMetaData) {
		footer.Schema[1].LogicalType, footer.Schema[1].ConvertedType = format.LogicalType{}, thrift.New(annotation)
	})
}

func TestOlderAnnotations(t *testing.T) {
	type (
		one struct {
			N int32 `parquet:"n"`
		}
		many struct {
			N []int32 `parquet:"n"`
		}
		ofOnes   struct{ Bag []one }
		ofManies struct{ Bag []many }
		ofArrays struct {
			Bag []one `parquet:"array"`
		}
		ownTuples struct {
			Bag []one `parquet:"a_tuple"`
		}
		otherTuples struct {
			Bag []one `parquet:"b_tuple"`
		}
	)
	ones := []one{{1}, {2}}
	for i, c := range []struct {
		file []byte
		want string
	}{
		{annotated(many{[]int32{1, 2}}, deprecated.List), `[1,2]`},
		{annotated(ofOnes{ones}, deprecated.List), `[1,2]`},
		{annotated(ofManies{[]many{{[]int32{1, 2}}}}, deprecated.List), `[{"n":[1,2]}]`},
		{annotated(ofArrays{ones}, deprecated.List), `[{"n":1},{"n":2}]`},
		{annotated(ownTuples{ones}, deprecated.List), `[{"n":1},{"n":2}]`},
		{annotated(otherTuples{ones}, deprecated.List), `[1,2]`},
		{annotated(ofOnes{ones}, deprecated.MapKeyValue), `{"1":null,"2":null}`},
		{annotated(int32(3_723_004), deprecated.TimeMillis), `"01:02:03.004Z"`},
		{annotated([12]byte{0: 14, 4: 2, 8: 0xdc, 9: 5}, deprecated.Interval), `"P14M2DT1.5S"`},
		{annotated([]byte("text"), deprecated.Bson), `"dGV4dA=="`},
	} {
		if got, err := rowsOf(c.file); got != `{"a":`+c.want+"}\n" {
			t.Errorf("case %d: got %s, %v; want %s", i, got, err, c.want)
		}
	}
}

func TestColumnOfUnknownType(t *testing.T) {
	type row struct {
		A *int32 `parquet:"a"`
	}
	file := withFooter(fileOf([]row{{}, {}}), func(footer *format.FileMetaData) {
		footer.Schema[1].LogicalType = format.LogicalType{Value: &format.NullType{}}
	})
	if got, err := rowsOf(file); got != strings.Repeat(`{"a":null}`+"\n", 2) {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestCopiedTableKeepsItsCoordinateSystem(t *testing.T) {
	type row struct {
		G []byte `parquet:"g"`
	}
	const system = `{"id":{"authority":"EPSG","code":5070}}`
	file := fileOf([]row{{[]byte{1}}}, parquet.NewSchema("in", parquet.Group{"g": parquet.Geometry("projjson:mine")}), parquet.KeyValueMetadata("mine", system))
	var columns Columns
	columns.AddTable(must(OpenTable(bytes.NewReader(file), int64(len(file)), Resources{})), []string{"g"})
	var out bytes.Buffer
	must(0, NewTableWriter(&out, &columns, 1<<20, "").Close())
	copied := must(OpenTable(bytes.NewReader(out.Bytes()), int64(out.Len()), Resources{}))
	stated, _ := copied.root.children[0].typedCRS()
	if kept := copied.metadata["mine"]; stated != "projjson:mine" || kept != system {
		t.Errorf("got %q and %q", stated, kept)
	}
}

func TestRowGroupsOutgrowMemory(t *testing.T) {
	var columns Columns
	columns.Add("n", table.Integer)
	columns.Add("s", table.String)
	var out, want bytes.Buffer
	w := NewTableWriter(&out, &columns, 16<<10, t.TempDir())
	defer w.Release()
	w.limit = 1 << 20
	for i := range 50_000 {
		n, s := fmt.Append(nil, i*i), fmt.Appendf(nil, `"%040x"`, i*7919)
		must(0, w.Write(Row{FromJSON(n, table.Integer), FromJSON(s, table.String)}))
		fmt.Fprintf(&want, `{"n":%s,"s":%s}`+"\n", n, s)
		if w.packer.spool.held > 4<<10 {
			t.Fatalf("%d bytes of pages are in memory", w.packer.spool.held)
		}
	}
	must(0, w.Close())
	if got, err := rowsOf(out.Bytes()); got != want.String() {
		t.Errorf("got %.200s, %v", got, err)
	}
	groups := must(parquet.OpenFile(bytes.NewReader(out.Bytes()), int64(out.Len()))).RowGroups()
	if spooled := must(w.packer.spool.scratch.Stat()).Size(); len(groups) != 3 || spooled > w.limit {
		t.Errorf("got %d row groups, through a scratch file of %d bytes", len(groups), spooled)
	}
}
