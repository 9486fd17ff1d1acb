package points

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/format/xlsx"
)

var (
	// tableExtensions mean a file of rows, and textExtensions may.
	tableExtensions = []string{".csv", ".tsv", ".tab", ".psv", ".xlsx", ".xlsm", ".gpx", ".parquet", ".geoparquet", ".pq", ".json", ".jsonl", ".ndjson"}
	textExtensions  = []string{".txt", ".dat", ".wkt", ".zip"}
	// layerExtensions are for the reader of maps, which finds what belongs beside such a file.
	layerExtensions = []string{".shp", ".shz", ".prj", ".gpkg", ".geojson", ".geojsonl", ".geojsons", ".geojsonseq", ".kml", ".kmz", ".fgb", ".topojson"}
)

func (r *Reader) limitUnpacking(in io.Reader) io.Reader { return unpack.Limit(in, r.packed.Load) }

func (r *Reader) enterArchive() error {
	if r.archives == unpack.MaxDepth {
		return unpack.ErrTooDeep
	}
	r.archives++
	return nil
}

// openGzip sets no limit on the outermost file, since text that streams takes no room.
func (r *Reader) openGzip(packed io.Reader) error {
	if err := r.enterArchive(); err != nil {
		return err
	}
	unpacked, err := gzip.NewReader(packed)
	if err != nil {
		return fmt.Errorf("gzip: %w", err)
	}
	if r.archives > 1 {
		return r.openStream(r.limitUnpacking(unpacked), nil)
	}
	return r.openStream(unpacked, nil)
}

// openZip opens a workbook, or a file of points in an archive. If given is not nil, in is its content.
func (r *Reader) openZip(in io.Reader, given *os.File) error {
	file, err := r.seekable(in, given)
	if err != nil {
		return err
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if given != nil {
		r.packed.Store(info.Size())
	}
	archive, err := unpack.OpenZip(file, info.Size())
	switch {
	case err != nil:
		return err
	case xlsx.IsWorkbook(archive.Names):
		return r.openWorkbook(archive)
	case slices.Contains(archive.Names, "content.xml") && slices.Contains(archive.Names, "mimetype"): // OpenDocument
		return errSpreadsheet
	}
	chosen, err := r.chooseMember(archive.Names)
	switch {
	case err == errHoldsLayers && given != nil:
		return r.openLayer(nil, r.opts.Encoding)
	case err == errHoldsLayers:
		return r.openLayer(io.NewSectionReader(file, 0, info.Size()), r.opts.Encoding)
	case err != nil:
		return err
	}
	return r.openMember(archive, chosen)
}

func (r *Reader) openMember(archive *unpack.Zip, i int) error {
	if err := r.enterArchive(); err != nil {
		return err
	}
	member, err := archive.Open(i)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, member.Close)
	r.done.Store(0)
	r.total.Store(archive.Size(i))
	return r.openStream(r.limitUnpacking(counter{of: r, stream: member, unpacked: true}), nil)
}

var errHoldsLayers = errors.New("the points are in a map format")

// chooseMember returns which of an archive's files has the points, and uses up Options.Layer if that names it.
func (r *Reader) chooseMember(names []string) (int, error) {
	having := func(extensions []string) (members []int) {
		for i, name := range names {
			if !unpack.IsHidden(name) && slices.Contains(extensions, unpack.Extension(name)) {
				members = append(members, i)
			}
		}
		return members
	}
	tables, texts, hasLayers := having(tableExtensions), having(textExtensions), len(having(layerExtensions)) > 0
	named := slices.DeleteFunc(slices.Concat(tables, texts), func(i int) bool { return !isNamed(names[i], r.opts.Layer, !hasLayers) })
	switch {
	case len(named) == 1:
		r.opts.Layer = ""
		return named[0], nil
	case hasLayers:
		return 0, errHoldsLayers
	case len(named) > 1:
		tables = named
	case len(tables) == 0:
		tables = texts
	}
	if len(tables) == 0 {
		return 0, errors.New("the zip archive holds no file of points that plumb knows by its extension")
	} else if len(tables) == 1 {
		return tables[0], nil // the layer, if any, is one of its own
	}
	layers := make([]string, len(tables))
	for i, member := range tables {
		layers[i] = names[member]
	}
	chosen, err := source.ChooseLayer(layers, r.opts.Layer)
	r.opts.Layer = ""
	return tables[chosen], aboutPoints(err)
}

// isNamed reports whether layer names a file by its path or its name, or by its stem if that is allowed.
func isNamed(file, layer string, byStem bool) bool {
	name := path.Base(file)
	stem := strings.TrimSuffix(name, ".gz")
	stem = strings.TrimSuffix(stem, path.Ext(stem))
	return layer != "" && (layer == file || layer == name || byStem && strings.EqualFold(layer, stem))
}
