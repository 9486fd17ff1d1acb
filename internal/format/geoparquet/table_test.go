package geoparquet

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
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
func rowsOf(file []byte) (string, error) {
	t, err := OpenTable(bytes.NewReader(file), int64(len(file)))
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

// encoded has a column in each encoding that holds counts.
type encoded struct {
	Plain  *string `parquet:"plain,plain"`
	Dict   []int64 `parquet:"dict,dict"`
	Delta  int32   `parquet:"delta,delta"`
	Prefix string  `parquet:"prefix,delta"`
	Flag   bool    `parquet:"flag"`
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw}

func encodedRows(n int) (rows []encoded, text string) {
	for i := range n {
		rows = append(rows, encoded{new("p"), []int64{7, int64(i % 3)}, int32(i * i), fmt.Sprint("ward ", i), i%2 == 0})
		text += fmt.Sprintf(`{"plain":"p","dict":[7,%d],"delta":%d,"prefix":"ward %d","flag":%v}`+"\n", i%3, i*i, i, i%2 == 0)
	}
	return rows, text
}

func TestSoundPagesPass(t *testing.T) {
	rows, want := encodedRows(700)
	for _, codec := range codecs {
		for version := 1; version <= 2; version++ {
			file := fileOf(rows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.PageBufferSize(2000), parquet.MaxRowsPerRowGroup(500))
			if got, err := rowsOf(file); got != want {
				t.Errorf("%s, version %d: got %.200s, %v", codec, version, got, err)
			}
		}
	}
}

// TestFalseCountsTakeNoMemory writes a count of about a billion over each place in turn.
func TestFalseCountsTakeNoMemory(t *testing.T) {
	rows, _ := encodedRows(3)
	const huge = "\xf0\xff\xff\xff\x07"
	for i, codec := range codecs {
		file := fileOf(rows, parquet.Compression(codec), parquet.DataPageVersion(1+i%2))
		end := len(file) - 8
		if i > 0 { // the footers are alike
			end -= int(binary.LittleEndian.Uint32(file[end:]))
		}
		var before, after runtime.MemStats
		for at := len(Magic); at < end-len(huge); at++ {
			broken := slices.Concat(file[:at], []byte(huge), file[at+len(huge):])
			runtime.ReadMemStats(&before)
			_, err := rowsOf(broken)
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; used > 64<<20 {
				t.Fatalf("%s, byte %d: allocated %d MiB, and gave %v", codec, at, used>>20, err)
			}
		}
	}
}

func TestFalsePagesAreNamed(t *testing.T) {
	type row struct{ A *int32 }
	const levels, values = "\x02\x00\x00\x00\x02\x01", "\x07\x00\x00\x00" // one value, 7
	page := func(codec format.CompressionCodec, body string, edit func(*format.PageHeader)) []byte {
		header := format.PageHeader{Type: format.DataPage, CompressedPageSize: int32(len(body)), UncompressedPageSize: int32(len(levels + values)),
			DataPageHeader: thrift.New(format.DataPageHeader{NumValues: 1, DefinitionLevelEncoding: format.RLE})}
		edit(&header)
		chunk := append(must(thrift.Marshal(new(thrift.CompactProtocol), &header)), body...)
		return withFooter(slices.Concat([]byte(Magic), chunk, fileOf([]row{{}})), func(footer *format.FileMetaData) {
			meta := &footer.RowGroups[0].Columns[0].MetaData
			meta.Codec, meta.DataPageOffset, meta.TotalCompressedSize = codec, int64(len(Magic)), int64(len(chunk))
		})
	}
	sound := func(*format.PageHeader) {}
	if got, err := rowsOf(page(format.Uncompressed, levels+values, sound)); got != `{"A":7}`+"\n" {
		t.Fatalf("the sound page gave %s, %v", got, err)
	}
	snappy := string(must(parquet.Snappy.Encode(nil, []byte(levels+values))))
	for want, file := range map[string][]byte{
		"damaged: column A, page at byte 4: it claims 2000000000 bytes, and the column has 10 left": page(format.Uncompressed, levels+values,
			func(h *format.PageHeader) { h.CompressedPageSize = 2e9 }),
		"does not unpack to the 2000000000 bytes": page(format.Snappy, snappy, func(h *format.PageHeader) { h.UncompressedPageSize = 2e9 }),
		"does not unpack to the 10 bytes":         page(format.Snappy, "\xf0\xff\xff\xff\x07"+snappy[1:], sound),
		"claims 2000000000 values":                page(format.Snappy, snappy, func(h *format.PageHeader) { h.DataPageHeader.V.NumValues = 2e9 }),
		"encodes more values":                     page(format.Uncompressed, "\x06\x00\x00\x00\xf0\xff\xff\xff\x07\x01"+values, sound),
		"page at byte 4: LZ4_RAW":                 page(format.Lz4Raw, "\xff\xff", sound),
		"LZO, which is not supported":             page(format.LZO, "", sound),
		"has 1 values for 2 rows":                 withFooter(fileOf([]row{{}}), func(footer *format.FileMetaData) { footer.RowGroups[0].NumRows = 2 }),
		"footer: it counts more than it holds":    []byte(Magic + "\x29\xfc\xf0\xff\xff\xff\x07\x07\x00\x00\x00" + Magic),
	} {
		if _, err := rowsOf(file); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func TestCopiedTableKeepsItsCoordinateSystem(t *testing.T) {
	type row struct {
		G []byte `parquet:"g"`
	}
	const system = `{"id":{"authority":"EPSG","code":5070}}`
	file := fileOf([]row{{[]byte{1}}}, parquet.NewSchema("in", parquet.Group{"g": parquet.Geometry("projjson:mine")}), parquet.KeyValueMetadata("mine", system))
	var columns Columns
	columns.AddTable(must(OpenTable(bytes.NewReader(file), int64(len(file)))), []string{"g"})
	var out bytes.Buffer
	must(0, NewTableWriter(&out, &columns, 1<<20).Close())
	copied := must(OpenTable(bytes.NewReader(out.Bytes()), int64(out.Len())))
	stated, _ := copied.root.children[0].typedCRS()
	if kept, _ := copied.file.Lookup("mine"); stated != "projjson:mine" || kept != system {
		t.Errorf("got %q and %q", stated, kept)
	}
}

func FuzzTable(f *testing.F) {
	rows, _ := encodedRows(20)
	for i, codec := range codecs {
		f.Add(fileOf(rows, parquet.Compression(codec), parquet.DataPageVersion(1+i%2)))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		table, err := OpenTable(bytes.NewReader(file), int64(len(file)))
		if err != nil {
			return
		}
		cursor := table.Cursor()
		defer cursor.Close()
		for range 1000 { // a few bytes may truly stand for billions of rows
			object, err := cursor.AppendNext(nil)
			if err != nil {
				return
			} else if !json.Valid(object) {
				t.Fatalf("a row is not JSON: %.200q", object)
			}
		}
	})
}
