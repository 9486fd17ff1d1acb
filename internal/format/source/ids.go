package source

import (
	"errors"
	"slices"
	"strings"
)

// An index records where its ids came from as one of these texts, so they are part of the format.
const (
	IDsFromPosition = "position"
	IDsFromMember   = "GeoJSON id"
	IDsFromColumn   = "id column"
	IDsFromKey      = "GeoPackage key"
	idsFromField    = "field "
)

// IDsFromField is the text for ids from a field that the user named, or "" for no field.
func IDsFromField(name string) string {
	if name == "" {
		return ""
	}
	return idsFromField + name
}

// FieldOfIDs undoes IDsFromField.
func FieldOfIDs(ids string) (name string, ok bool) { return strings.CutPrefix(ids, idsFromField) }

// KnownIDs returns ids if it is one of these texts, else "": a program may record any other.
func KnownIDs(ids string) string {
	if _, ok := FieldOfIDs(ids); ok || slices.Contains([]string{IDsFromPosition, IDsFromMember, IDsFromColumn, IDsFromKey}, ids) {
		return ids
	}
	return ""
}

// IDsAreColumn reports whether ids came from a property called id, in any case.
func IDsAreColumn(ids string) bool {
	return ids == IDsFromColumn || strings.EqualFold(ids, IDsFromField("id"))
}

// ErrNoIDs is wrapped by the warning of features with no id, which a layer of points does not pass on.
var ErrNoIDs = errors.New("features have no id")
