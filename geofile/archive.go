package geofile

import (
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/unpack"
)

// limitUnpacking fails once r has given too much for the bytes of the outermost file.
func (in *input) limitUnpacking(r io.Reader) io.Reader { return unpack.Limit(r, in.packed.Load) }

func (m *Map) openGzip(c content) error {
	if c.depth == unpack.MaxDepth {
		return unpack.ErrTooDeep
	}
	unpacked, err := m.input.gunzip(c.Reader)
	if err != nil {
		return err
	}
	return m.open(content{Reader: unpacked, depth: c.depth + 1, gdalName: gdalArchive("/vsigzip/", c.gdalName), beside: func(extension string) (io.Reader, error) {
		if file, err := c.openBeside(extension); file != nil || err != nil {
			return file, err
		}
		file, err := c.openBeside(extension + ".gz")
		if file == nil {
			return nil, err
		}
		if c.depth == 0 {
			file = m.input.countPacked(file)
		}
		return m.input.gunzip(file)
	}})
}

func (in *input) gunzip(r io.Reader) (io.Reader, error) {
	unpacked, err := gzip.NewReader(r)
	if err != nil {
		return nil, fmt.Errorf("the gzip file is damaged: %w", err)
	}
	return in.limitUnpacking(unpacked), nil
}

func (m *Map) openZip(c content) error {
	if c.depth == unpack.MaxDepth {
		return unpack.ErrTooDeep
	}
	if err := m.seekable(&c, false); err != nil {
		return err
	}
	if c.depth == 0 {
		m.input.packed.Store(c.size)
	}
	archive, err := unpack.OpenZip(c.file, c.size)
	if err != nil {
		return err
	}
	names := archive.Names
	openMember := func(i int) (io.Reader, error) {
		r, err := archive.Open(i)
		if err != nil {
			return nil, err
		}
		m.input.onClose(r.Close)
		return m.input.limitUnpacking(r), nil
	}
	gdalFolder := gdalArchive("/vsizip/", c.gdalName)
	chosen, err := m.chooseMember(names, "zip archive", gdalFolder)
	if err != nil {
		return err
	}
	member, err := openMember(chosen)
	if err != nil {
		return err
	}
	m.input.setProgress(0, archive.Size(chosen))
	documents := m.newKMZ(archive, chosen)
	inner := content{Reader: m.input.track(member), depth: c.depth + 1, links: documents.linksFrom(chosen), gdalName: gdalMember(gdalFolder, names[chosen])}
	inner.beside = func(extension string) (io.Reader, error) {
		if i := indexInAnyCase(names, stem(names[chosen])+extension); i >= 0 {
			return openMember(i)
		}
		return nil, nil
	}
	if err := m.open(inner); err != nil {
		return err
	}
	if read := m.read; m.options.Layer == "" && chosen == kmzDocument(names) {
		m.read = func() (err error) {
			if err = read(); err == nil {
				documents.warnOfUnlinked(&m.sink)
			}
			return err
		}
	}
	return nil
}

func (m *Map) openFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return withoutPath(err)
	}
	var names []string
	for _, entry := range entries {
		if info, err := os.Stat(filepath.Join(folder, entry.Name())); err == nil && info.Mode().IsRegular() {
			names = append(names, entry.Name())
		}
	}
	opened, err := m.openParts(folder)
	if opened || err != nil {
		return err
	}
	chosen, err := m.chooseMember(names, "folder", folder)
	if err != nil {
		return err
	}
	return m.openPath(filepath.Join(folder, names[chosen]))
}

// stem returns a file's name without its extension, and without any .gz after that.
func stem(name string) string {
	if strings.EqualFold(filepath.Ext(name), ".gz") {
		name = name[:len(name)-len(".gz")]
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// indexInAnyCase returns the index of wanted, or else of a name that differs only in case, or -1.
func indexInAnyCase(names []string, wanted string) int {
	if i := slices.Index(names, wanted); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) })
}

// mapExtensions has three classes: the formats that maps are kept in, those that they are
// also handed out in, and those that may hold anything.
var mapExtensions = [][]string{
	{".shp", ".gpkg", ".geojson", ".geojsonl", ".geojsons", ".geojsonseq", ".parquet", ".geoparquet"},
	{".fgb", ".kml", ".kmz", ".topojson"},
	{".json", ".jsonl", ".ndjson", ".csv", ".tsv", ".wkt", ".zip", ".shz"},
}

// classesOf returns the indexes of the files in each class of mapExtensions. Of one map in two
// forms, such as zones.csv and zones.kml, the second class gives way, since it keeps less of the source.
func classesOf(names []string) (classes [3][]int) {
	for i, name := range names {
		class := slices.IndexFunc(mapExtensions, func(class []string) bool { return slices.Contains(class, unpack.Extension(name)) })
		if class >= 0 && !unpack.IsHidden(name) {
			classes[class] = append(classes[class], i)
		}
	}
	if len(classes[2]) == 1 && len(classes[1]) == 1 && stem(names[classes[1][0]]) == stem(names[classes[2][0]]) {
		classes[1], classes[2] = classes[2], classes[1]
	}
	return classes
}

// chooseMember returns the index of the map among the files of an archive or a folder, from the
// first class that has any. A layer is named as its file is, as briefly as tells it from the others.
func (m *Map) chooseMember(names []string, container, gdalFolder string) (int, error) {
	classes := classesOf(names)
	members := slices.Concat(classes[:]...)
	if len(members) == 0 {
		return 0, cmp.Or(nameUnreadMember(names, gdalFolder), fmt.Errorf("%w: the %s holds no file of %s or CSV", ErrNotMap, container, formatsRead))
	}
	wanted := m.sink.Layer
	if i := slices.IndexFunc(members, func(i int) bool { return names[i] == wanted || path.Base(names[i]) == wanted }); i >= 0 {
		m.sink.Layer = ""
		return members[i], nil
	}
	members = classes[slices.IndexFunc(classes[:], func(class []int) bool { return len(class) > 0 })]
	isOther := func(i int) bool { return unpack.Extension(names[i]) != ".kml" }
	if main := kmzDocument(names); slices.Contains(members, main) && container != "folder" && !slices.ContainsFunc(members, isOther) {
		return main, nil
	}
	if len(members) == 1 && !strings.EqualFold(path.Ext(names[members[0]]), ".shp") {
		return members[0], nil // the layer, if any, is one of its own
	}
	layers := make([]string, len(members))
	for i, member := range members {
		layers[i] = stem(path.Base(names[member]))
	}
	if len(slices.Compact(slices.Sorted(slices.Values(layers)))) < len(layers) {
		for i, member := range members {
			layers[i] = names[member]
		}
	}
	chosen, err := source.ChooseLayer(layers, wanted)
	m.sink.Layer = ""
	return members[chosen], err
}
