package geofile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/format/kml"
	"github.com/plumb/plumb/internal/format/textenc"
)

// content is the bytes of a map, or of an archive that holds one.
type content struct {
	io.Reader
	file  *os.File // if they are those of a regular file
	size  int64    // of that file
	depth int      // of archives round them
	// beside opens the file of the same name with another extension, or returns nil. It may be nil.
	beside func(extension string) (io.Reader, error)
	// links opens the KML documents that lie in the same archive. It may be nil.
	links func(href string) (*kml.Document, error)
	// gdalName is what GDAL's programs call these bytes, or "" if they come from a stream.
	gdalName string
}

func (m *Map) openPath(path string) error {
	if slices.Contains([]string{".dbf", ".shx", ".prj", ".cpg"}, strings.ToLower(filepath.Ext(path))) {
		shapes := besidePath(path, ".shp")
		if shapes == "" {
			if _, err := os.Stat(path); err != nil {
				return withoutPath(err)
			}
			return fmt.Errorf("%w: it is one part of a shapefile, and there is no .shp file beside it", ErrNotMap)
		}
		path = shapes
	}
	if strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".gdbtabl") {
		path = filepath.Dir(path) // the geodatabase is the folder
	}
	file, err := os.Open(path)
	if err != nil {
		return withoutPath(err)
	}
	m.input.onClose(file.Close)
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return m.openFolder(path)
	}
	c := content{Reader: m.input.count(file)}
	if info.Mode().IsRegular() {
		c.file, c.size, c.gdalName = file, info.Size(), path
		m.input.total.Store(c.size)
	}
	c.beside = func(extension string) (io.Reader, error) {
		name := besidePath(path, extension)
		if name == "" {
			return nil, nil
		}
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		m.input.onClose(file.Close)
		return file, nil
	}
	return m.open(c)
}

// withoutPath drops the file's name from an error, since the map's name goes before it.
func withoutPath(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}

// besidePath returns the path of the file that has another extension, or "". Its
// name may differ in case, since the parts of a shapefile from Windows often do.
func besidePath(path, extension string) string {
	wanted := stem(path) + extension
	if _, err := os.Stat(wanted); !errors.Is(err, fs.ErrNotExist) {
		return wanted
	}
	folder, err := os.Open(filepath.Dir(wanted))
	if err != nil {
		return ""
	}
	defer folder.Close()
	for {
		names, err := folder.Readdirnames(1024)
		if i := indexInAnyCase(names, filepath.Base(wanted)); i >= 0 {
			return filepath.Join(folder.Name(), names[i])
		} else if err != nil {
			return ""
		}
	}
}

// seekable makes c a file, by way of a scratch copy if it is none.
func (m *Map) seekable(c *content, needsName bool) error {
	if c.file != nil {
		return nil
	}
	file, size, err := m.input.spool(c.Reader, needsName)
	if err == nil {
		c.file, c.size = file.File, size
	}
	return err
}

func (c content) openBeside(extension string) (io.Reader, error) {
	if c.beside == nil {
		return nil, nil
	}
	return c.beside(extension)
}

// readBeside returns the start of a small side file, or "".
func (c content) readBeside(extension string) (string, error) {
	file, err := c.openBeside(extension)
	if file == nil {
		return "", err
	}
	text, err := io.ReadAll(io.LimitReader(file, 1<<20))
	return string(textenc.AppendRepaired(nil, text)), err
}
