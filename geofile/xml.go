package geofile

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"net/url"
	"path"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/kml"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/unpack"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

// xmlHeadBytes is how much of a document may be held to find its root.
const xmlHeadBytes = 1 << 20

// openXML opens KML, and names any other kind of XML. in has been decoded if the user named an encoding.
func (m *Map) openXML(c content, in io.Reader) error {
	var seen bytes.Buffer
	head := xmlscan.New(io.TeeReader(io.LimitReader(in, xmlHeadBytes), &seen))
	head.NextChild(0)
	root := string(head.Name())
	switch {
	case kml.IsRoot(root):
		if m.options.Encoding != "" {
			m.sink.Encoding = "utf-8" // whatever its declaration says
		}
		document := &kml.Document{Reader: io.MultiReader(&seen, in), Open: c.links}
		m.read = func() error { return kml.Read(document, &m.sink) }
		return nil
	case strings.EqualFold(root, "html"):
		return fmt.Errorf("%w: it is a web page in HTML, as comes from a download that failed or that needs a login", ErrNotMap)
	case strings.HasSuffix(root, "ExceptionReport") || root == "Error":
		return source.ServiceError(complaintOf(head))
	case strings.HasSuffix(root, "Capabilities"):
		return fmt.Errorf("%w: it lists what a service offers; ask the service for a layer's features, as GeoJSON", ErrNotMap)
	case root == "osm":
		return convertible("OpenStreetMap data", c.gdalName)
	case root == "gpx":
		return convertible("GPX", c.gdalName)
	case root == "qgis":
		return notRead("a project or a style of QGIS, which holds no features; export the layer as a GeoPackage")
	case strings.HasSuffix(root, "FeatureCollection") || bytes.Contains(seen.Bytes(), []byte("opengis.net/gml")):
		return convertible("GML", c.gdalName)
	}
	return notRead(fmt.Sprintf("XML, but not KML: its root is %.40q", root))
}

// complaintOf returns the first words within the open element.
func complaintOf(s *xmlscan.Scanner) string {
	const enough = 4096
	var text []byte
	for len(text) < enough {
		switch s.Next() {
		case xmlscan.Done:
			return string(text)
		case xmlscan.Text:
			text = append(text, s.Text()...)
		default:
			text = append(text, ' ')
		}
	}
	return string(text)
}

// kmzDocument returns the index of the document that a KMZ archive starts from, or -1: doc.kml,
// or else the only KML file at its top. Any others are there for that one to link to.
func kmzDocument(names []string) int {
	if i := indexInAnyCase(names, "doc.kml"); i >= 0 {
		return i
	}
	atTop := func(name string) bool {
		return unpack.Extension(name) == ".kml" && !strings.Contains(name, "/") && !unpack.IsHidden(name)
	}
	if i := slices.IndexFunc(names, atTop); i >= 0 && !slices.ContainsFunc(names[i+1:], atTop) {
		return i
	}
	return -1
}

// A kmz follows links between the documents of one archive, and never out of it.
type kmz struct {
	archive *unpack.Zip
	members map[string]int // by name in lower case; made at the first link
	seen    map[int]bool
	// All linked documents are read through one limit on unpacking, so that many small ones cannot pass it.
	current io.Reader
	limited io.Reader
}

func (m *Map) newKMZ(archive *unpack.Zip, start int) *kmz {
	z := &kmz{archive: archive, seen: map[int]bool{start: true}}
	z.limited = m.input.limitUnpacking(m.input.track(readerFunc(func(p []byte) (int, error) { return z.current.Read(p) })))
	return z
}

// warnOfUnlinked tells of any KML file in the archive that was not read.
func (z *kmz) warnOfUnlinked(sink *source.Sink) {
	for i, name := range z.archive.Names {
		if unpack.Extension(name) == ".kml" && !unpack.IsHidden(name) && !z.seen[i] {
			sink.AdviseOnce(advice.ChooseMapLayer, "the archive's %s is not read, since no link leads to it", name)
		}
	}
}

// linksFrom returns kml.Document.Open for one member of the archive.
func (z *kmz) linksFrom(from int) func(string) (*kml.Document, error) {
	return func(href string) (*kml.Document, error) {
		member, ok := z.find(path.Dir(z.archive.Names[from]), href)
		if !ok {
			return nil, nil
		} else if z.seen[member] {
			return nil, kml.ErrSeen
		}
		z.seen[member] = true
		text, err := z.archive.Open(member) // it holds nothing that needs closing
		if err != nil {
			return nil, err
		}
		return &kml.Document{Name: z.archive.Names[member], Open: z.linksFrom(member), Reader: readerFunc(func(p []byte) (int, error) {
			z.current = text
			return z.limited.Read(p)
		})}, nil
	}
}

func (z *kmz) find(folder, href string) (member int, ok bool) {
	if z.members == nil {
		z.members = map[string]int{}
		for i, name := range z.archive.Names {
			if strings.EqualFold(path.Ext(name), ".kml") {
				z.members[strings.ToLower(path.Clean(name))] = i
			}
		}
	}
	unescaped, _ := url.PathUnescape(href)
	for _, spelling := range []string{href, cmp.Or(unescaped, href)} {
		if member, ok = z.members[strings.ToLower(path.Join(folder, strings.ReplaceAll(spelling, `\`, "/")))]; ok {
			break
		}
	}
	return member, ok
}
