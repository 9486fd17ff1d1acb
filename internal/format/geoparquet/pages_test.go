package geoparquet

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/snappy"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// encoded has a column for each encoding and kind of value.
type encoded struct {
	Plain     *string `parquet:"plain,plain" json:"plain"`
	Dict      []int64 `parquet:"dict,dict" json:"dict"`
	Delta     int32   `parquet:"delta,delta" json:"delta"`
	Prefix    string  `parquet:"prefix,delta" json:"prefix"`
	Flag      bool    `parquet:"flag" json:"flag"`
	Lengths   *string `parquet:"lengths" json:"lengths"`
	Words     string  `parquet:"words,dict" json:"words"`
	DictFlag  bool    `parquet:"dictFlag,dict" json:"dictFlag"`
	WideDelta int64   `parquet:"wideDelta,delta" json:"wideDelta"`
	Split     float64 `parquet:"split,split" json:"split"`
	Single    float32 `parquet:"single,plain" json:"single"`
	Never     *string `parquet:"never" json:"never"`
}

// budgets put all pages into the scratch file, some, and none.
var budgets = []int64{1, 16 << 10, 0}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Brotli, &parquet.Zstd, &parquet.Lz4Raw}

func encodedRows(n int) (rows []encoded, text string) {
	random := rand.New(rand.NewPCG(1, 2))
	var lines bytes.Buffer
	for i := range n {
		row := encoded{
			Plain: new("p"), Dict: []int64{7, int64(i % 3), -1}[:i%4], Delta: int32(random.Uint32()) >> (i / 32 % 32), Prefix: fmt.Sprint("ward ", i), Flag: i%2 == 0,
			Words: strings.Repeat("w", i%40+i%97/96*600), DictFlag: i%3 == 0, WideDelta: int64(random.Uint64()) >> (i / 8 % 64), Split: float64(i) / 7, Single: float32(i) / 4,
		}
		if i%5 > 0 {
			row.Lengths = new(strings.Repeat("l", random.IntN(50)))
		}
		rows = append(rows, row)
		must(0, json.NewEncoder(&lines).Encode(row))
	}
	return rows, lines.String()
}

func TestEveryEncodingInMemoryAndFromFile(t *testing.T) {
	rows, want := encodedRows(6000)
	want = wholeNumbers(want)
	for _, codec := range codecs {
		for version := 1; version <= 2; version++ {
			for _, page := range []int{2000, 1 << 20} {
				file := fileOf(rows, parquet.Compression(codec), parquet.DataPageVersion(version), parquet.PageBufferSize(page), parquet.MaxRowsPerRowGroup(5000))
				for _, memory := range budgets {
					if got, err := rowsWithin(file, memory); wholeNumbers(got) != want {
						t.Errorf("%s, version %d, pages of %d, memory %d: got %.400s, %v", codec, version, page, memory, got, err)
					}
				}
			}
		}
	}
}

// wholeNumbers writes 1.0 as 1.
func wholeNumbers(text string) string { return strings.ReplaceAll(text, ".0,", ",") }

func TestLargePagesStayOutOfMemory(t *testing.T) {
	type row struct {
		Plain []byte `parquet:",plain"`
		Dict  []byte `parquet:",dict"`
	}
	valueOf := func(i int) []byte { return bytes.Repeat(fmt.Append(nil, i, " "), 4000) }
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // for what the writer left in pools
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	rows := make([]row, 1000) // 15 MB in each column
	for i := range rows {
		rows[i] = row{valueOf(i), valueOf(-i)}
	}
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Lz4Raw} {
		file := fileOf(rows, parquet.Compression(codec), parquet.PageBufferSize(1<<26))
		before := live()
		cursor := must(OpenTable(bytes.NewReader(file), int64(len(file)), Resources{8 << 20, t.TempDir()})).Cursor()
		for i, want := range rows {
			if got := must(cursor.Next()); !bytes.Equal(got[0].bytes, want.Plain) || !bytes.Equal(got[1].bytes, want.Dict) {
				t.Fatalf("%s: row %d differs", codec, i)
			}
			if i == len(rows)/2 && live()-before > 1<<20 {
				t.Errorf("%s: the cursor holds %d bytes", codec, live()-before)
			}
		}
		cursor.Close()
	}
}

func TestMissingScratchFolderIsNotDamage(t *testing.T) {
	rows, _ := encodedRows(1)
	file := fileOf(rows, parquet.Compression(&parquet.Snappy))
	table := must(OpenTable(bytes.NewReader(file), int64(len(file)), Resources{1, filepath.Join(t.TempDir(), "gone")}))
	if _, err := table.Cursor().Next(); !errors.Is(err, fs.ErrNotExist) || strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

// Snappy allows repeats from any distance, though its usual writers make none from beyond 64 KiB.
func TestRepeatsFromNearAndFar(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	block, size := []byte{0, 'x'}, 1
	for size < 1<<20 {
		n := 1 + random.IntN(60)
		if random.IntN(3) == 0 {
			block = append(append(block, byte(n-1)<<2), fmt.Sprintf("%060x", random.Uint64())[60-n:]...)
		} else {
			block = binary.LittleEndian.AppendUint32(append(block, byte(n-1)<<2|3), uint32(1+random.IntN(size)>>random.IntN(20)))
		}
		size += n
	}
	block = append(binary.AppendUvarint(nil, uint64(size)), block...)
	var u unpacker
	u.scratch.Dir = t.TempDir()
	defer u.scratch.Close()
	var err error
	page := u.unpack(codecSnappy, span{held: block, err: &err}, int64(size), new(room))
	if got := page.take(page.size()); !bytes.Equal(got, must(snappy.Decode(nil, block))) {
		t.Errorf("got %d bytes that are not the library's, and %v", len(got), err)
	}
}

func TestPackedBits(t *testing.T) {
	var err error
	for name, next := range map[string]numbers{
		"RLE":        runs(span{held: []byte{3, 0b10001000, 0b11000110, 0b11111010}, err: &err}, 3, 8),
		"BIT_PACKED": highBitsFirst(span{held: []byte{0b00000101, 0b00111001, 0b01110111}, err: &err}, 3),
	} {
		for want := range uint64(8) {
			if got := next(); got != want || err != nil {
				t.Errorf("%s: got %d, %v; want %d", name, got, err, want)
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
		"checksum is wrong":                       page(format.Uncompressed, levels+values, func(h *format.PageHeader) { h.CRC = 1 }),
		"byte 4: it counts more than it holds":    page(format.Uncompressed, levels+values[:3], sound),
		"nested deeper":                           page(format.Uncompressed, "\x02\x00\x00\x00\x02\x02"+values, sound),
		"dictionary, and there is none":           page(format.Uncompressed, levels+values, func(h *format.PageHeader) { h.DataPageHeader.V.Encoding = format.RLEDictionary }),
		"page at byte 4: LZ4_RAW":                 page(format.Lz4Raw, "\xff\xff", sound),
		"LZO, which is not supported":             page(format.LZO, "", sound),
		"has 1 values for 2 rows":                 withFooter(fileOf([]row{{}}), func(footer *format.FileMetaData) { footer.RowGroups[0].NumRows = 2 }),
		"footer: it counts more than it holds":    []byte(Magic + "\x29\xfc\xf0\xff\xff\xff\x07\x07\x00\x00\x00" + Magic),
	} {
		for _, memory := range budgets {
			if _, err := rowsWithin(file, memory); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("memory %d: got the error %v, want one with %q", memory, err, want)
			}
		}
	}
}

func FuzzTable(f *testing.F) {
	rows, _ := encodedRows(20)
	for i, codec := range codecs {
		f.Add(fileOf(rows, parquet.Compression(codec), parquet.DataPageVersion(1+i%2)), i%3 == 0)
	}
	f.Fuzz(func(t *testing.T, file []byte, fromFile bool) {
		table, err := OpenTable(bytes.NewReader(file), int64(len(file)), Resources{})
		if err != nil {
			return
		}
		if fromFile {
			table.resources.Memory = 1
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
