package geofile

import (
	"bufio"
	"io"
	"os"

	"github.com/plumb/plumb/geofile/internal/geojson"
	"github.com/plumb/plumb/geofile/internal/source"
	"github.com/plumb/plumb/internal/textenc"
)

func (m *Map) openPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	m.input.onClose(file.Close)
	return m.openStream(m.input.count(file), path, 0)
}

func (m *Map) openStream(r io.Reader, _ string, _ int) error {
	text := textenc.Unwrap(bufio.NewReader(r))
	if _, err := text.Peek(1); err != nil {
		return ErrNotMap
	}
	m.impliesWGS84 = true
	m.read = func(sink *source.Sink) error { return geojson.Read(text, sink) }
	return nil
}
