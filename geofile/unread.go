package geofile

import (
	"bufio"
	"bytes"
	"fmt"
	"path"
	"runtime"
	"strings"
	"unicode"

	"github.com/plumb/plumb/internal/format/unpack"
)

// notRead returns the error for a known format that is not read.
func notRead(what string) error { return fmt.Errorf("%w that plumb reads: it is %s", ErrNotMap, what) }

// convertible is notRead for a format that GDAL reads. gdalName is as in [content].
func convertible(what, gdalName string) error {
	return notRead(what + "; convert it with: ogr2ogr -nlt CONVERT_TO_LINEAR converted.gpkg " + shellWord(gdalName, runtime.GOOS))
}

// shellWord spells a file's name so that a shell passes it on as it is, and a program takes it for no option.
// A name that cannot be shown so, or is unknown, becomes FILE.
func shellWord(name, system string) string {
	if strings.HasPrefix(name, "-") {
		name = "./" + name
	}
	isPlain := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._-/", r) }
	all := func(test func(rune) bool) bool {
		return !strings.ContainsFunc(name, func(r rune) bool { return !test(r) })
	}
	switch {
	case name == "" || !all(unicode.IsPrint) || strings.ContainsRune(name, unicode.ReplacementChar):
		return "FILE"
	case all(isPlain):
		return name
	case system != "windows":
		return "'" + strings.ReplaceAll(name, "'", `'\''`) + "'"
	case strings.ContainsAny(name, "\"%!$`“”„"): // cmd or PowerShell acts on these even within quotes
		return "FILE"
	}
	return `"` + strings.TrimRight(name, `\`) + `"`
}

// A signature is how files of a format that is not read begin.
type signature struct {
	offset      int
	magic, what string
	gdalReads   bool
}

var signatures = [...]signature{
	{0, "ARROW1", "an Arrow file", true},
	{0, "fgb\x02", "FlatGeobuf of an early draft", true},
	{0, "fgb\x04", "FlatGeobuf of a later version", true},
	{4, "\x0a\x09OSMHeader", "OpenStreetMap data", true},
	{4, "Standard Jet DB", "a personal geodatabase of Access", true},
	{0, "!table", "a MapInfo table", true},
	{0, "!Table", "a MapInfo table", true},
	{0, "  0\nSECTION", "a DXF drawing", true},
	{0, "  0\r\nSECTION", "a DXF drawing", true},
	{0, "0\nSECTION", "a DXF drawing", true},
	{0, "0\r\nSECTION", "a DXF drawing", true},
	{0, "EXP  0", "an ArcInfo export file", true},
	{0, "PMTiles", "vector tiles, whose shapes are cut and simplified; use the map they were made from", false},
	{0, "II*\x00", "a TIFF image; gdal_polygonize makes polygons of a raster", false},
	{0, "MM\x00*", "a TIFF image; gdal_polygonize makes polygons of a raster", false},
	{0, "%PDF-", "a PDF document", false},
	{0, "\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV", false},
	{0, "\xfd7zXZ", "packed with xz; unpack it first", false},
	{0, "\x28\xb5\x2f\xfd", "packed with zstd; unpack it first", false},
	{0, "7z\xbc\xaf", "a 7-Zip archive; unpack it first", false},
	{0, "Rar!\x1a", "a RAR archive; unpack it first", false},
	{0, "BZh9", "packed with bzip2; unpack it first", false},
	{256, "\x00ustar", "a tar archive; unpack it first", false},
	{0, "version https://git-lfs", "a pointer of Git LFS; fetch the file itself with git lfs pull", false},
}

// nameUnread returns the error for a stream in a known format that is not read, or nil.
// It looks only at what has arrived, so as not to hold up a pipe.
func nameUnread(in *bufio.Reader, gdalName string) error {
	head, _ := in.Peek(in.Buffered())
	for _, s := range signatures {
		switch {
		case !bytes.HasPrefix(head[min(s.offset, len(head)):], []byte(s.magic)):
		case s.gdalReads:
			return convertible(s.what, gdalName)
		default:
			return notRead(s.what)
		}
	}
	if len(head) > 4 && string(head[:4]) == "PARE" && head[4] < ' ' { // PARENT_ID may start a table
		return notRead("encrypted Parquet")
	}
	return nil
}

// unreadFormat returns the format that a file's extension stands for, if it is one that only GDAL reads.
func unreadFormat(name string) string {
	switch unpack.Extension(name) {
	case ".gdbtable", ".gdbtablx":
		return "a file geodatabase"
	case ".gml":
		return "GML"
	case ".tab", ".mif":
		return "a MapInfo table"
	case ".dxf":
		return "a DXF drawing"
	case ".osm":
		return "OpenStreetMap data"
	case ".sqlite":
		return "a SpatiaLite database"
	}
	return ""
}

// nameUnreadMember returns the error for the first of the files in a folder or an archive
// whose format only GDAL reads, or nil. gdalFolder is what GDAL calls the folder, or "".
func nameUnreadMember(names []string, gdalFolder string) error {
	for _, name := range names {
		what := unreadFormat(name)
		if what == "" || unpack.IsHidden(name) {
			continue
		}
		if strings.HasPrefix(unpack.Extension(name), ".gdb") {
			name = path.Dir(name) // the geodatabase is the folder
		}
		return convertible(what, gdalMember(gdalFolder, name))
	}
	return nil
}

// gdalArchive returns what GDAL calls the content of an archive, given its prefix for that kind.
func gdalArchive(prefix, gdalName string) string {
	if gdalName == "" {
		return ""
	}
	return prefix + gdalName
}

func gdalMember(gdalFolder, name string) string {
	if gdalFolder == "" || name == "." {
		return gdalFolder
	}
	return strings.TrimSuffix(gdalFolder, "/") + "/" + name
}
