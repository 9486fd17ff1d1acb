// Package kml reads the placemarks of KML 2.0 to 2.3, and of the documents that one links to within its archive.
package kml

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/xmlscan"
)

const (
	maxLinkDepth = 8       // documents open at once
	maxLabel     = 4 << 10 // bytes in a folder's name or a link
	listedLayers = 50      // names in an error
)

// A Document is the text of KML, in the encoding that it declares.
type Document struct {
	io.Reader
	// Name stands for a linked document in messages.
	Name string
	// Open returns the document that a link in this one leads to. It returns nil
	// if that is not at hand, and ErrSeen if it has been returned before. Open may be nil.
	Open func(href string) (*Document, error)
}

// ErrSeen is what Document.Open returns for a second link to one document.
var ErrSeen = errors.New("the document has been read")

// IsRoot reports whether KML may start with an element of this name.
func IsRoot(name string) bool {
	return name == "kml" || name == "Document" || name == "Folder" || name == "Placemark"
}

// A mapReader holds what lasts from one document to the next.
type mapReader struct {
	sink    *source.Sink
	schemas schemas
	count   int64 // placemarks delivered

	layers     []string // the first names of containers
	layerFound bool
	unfollowed string // the first link that was not followed

	vertices   source.Vertices
	properties properties
}

// A reader reads one document.
type reader struct {
	*xmlscan.Scanner
	*mapReader
	document *Document
	links    int   // followed to reach it
	stopped  error // a fault that is not about the present line

	text []byte
}

// A place is where in the tree of containers the reader is.
type place struct {
	folder string // the name of the innermost Folder that has one
	wanted bool   // it is within the layer that the user chose, if any
}

// Read delivers every placemark, in all folders or in those that have the name of the sink's layer.
// It holds one at a time, and never the text of its coordinates.
func Read(document *Document, sink *source.Sink) error {
	sink.CRS = crs.WGS84
	m := &mapReader{sink: sink}
	if err := m.readDocument(document, place{wanted: sink.Layer == ""}, 0); err != nil {
		return err
	}
	switch {
	case sink.Layer != "" && !m.layerFound:
		return source.NoSuchLayer(m.layers, sink.Layer)
	case m.unfollowed != "" && m.count == 0:
		return fmt.Errorf("%w: it has no placemarks, only a link to %q; download that, or export the map without a network link", source.ErrNotMap, m.unfollowed)
	case m.unfollowed != "":
		sink.WarnOnce("the map may be incomplete: network links are not followed, and the first leads to %q", m.unfollowed)
	}
	return nil
}

func (m *mapReader) readDocument(document *Document, at place, links int) error {
	text, err := xmlscan.Decode(document, m.sink.Encoding, m.sink.WarnOfGuess)
	if err != nil {
		return err
	}
	r := reader{Scanner: xmlscan.New(text), mapReader: m, document: document, links: links}
	r.readContainer(at, false)
	if r.stopped != nil {
		return r.stopped
	}
	return r.Err()
}

// stop ends the reading with err, if it is not nil, as it is.
func (r *reader) stop(err error) {
	if err != nil && r.stopped == nil {
		r.stopped = err
		r.Stop(err)
	}
}

func (r *reader) check(err error) {
	if err != nil {
		r.Stop(err)
	}
}

func (r *reader) label() string { return strings.TrimSpace(string(r.AppendText(nil, maxLabel))) }

// named returns the place within a container or a link of the given name.
func (r *reader) named(at place, name string) place {
	if name != "" && len(r.layers) < listedLayers && !slices.Contains(r.layers, name) {
		r.layers = append(r.layers, name)
	}
	if name != "" && strings.EqualFold(name, r.sink.Layer) {
		at.wanted, r.layerFound = true, true
	}
	return at
}

// readContainer reads the children of the open element, or the root if none is open.
func (r *reader) readContainer(at place, isFolder bool) {
	for name := range r.Children() {
		switch name := string(name); {
		case name == "kml", name == "Document", name == "Folder":
			r.readContainer(at, name == "Folder")
		case name == "name":
			label := r.label()
			if at = r.named(at, label); isFolder && label != "" {
				at.folder = label
			}
		case name == "Schema":
			r.schemas.read(r.Scanner)
		case name == "NetworkLink":
			r.readLink(at)
		case at.wanted && (name == "Placemark" || r.schemas.placemarks[name]):
			r.readPlacemark(name, at)
		}
	}
}

func (r *reader) readLink(at place) {
	var href string
	for name := range r.Children() {
		switch string(name) {
		case "name":
			at = r.named(at, r.label())
		case "Link", "Url":
			for name := range r.Children() {
				if string(name) == "href" {
					href = r.label()
				}
			}
		}
	}
	if r.Err() == nil && href != "" {
		r.stop(r.follow(href, at))
	}
}

func (r *reader) follow(href string, at place) (err error) {
	var linked *Document
	if r.document.Open != nil {
		linked, err = r.document.Open(href)
	}
	switch {
	case errors.Is(err, ErrSeen):
		return nil
	case err != nil:
		return err
	case linked == nil:
		if r.unfollowed == "" && at.wanted {
			r.unfollowed = href
		}
		return nil
	case r.links == maxLinkDepth:
		return fmt.Errorf("links between documents go deeper than the limit of %d", maxLinkDepth)
	}
	if err := r.readDocument(linked, at, r.links+1); err != nil {
		return fmt.Errorf("%s: %w", linked.Name, err)
	}
	return nil
}
