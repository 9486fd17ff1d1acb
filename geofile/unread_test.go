package geofile

import (
	"errors"
	"path/filepath"
	"testing"
)

func TestKnownFormatsThatAreNotReadAreNamed(t *testing.T) {
	const convert = "; convert it with: ogr2ogr -nlt CONVERT_TO_LINEAR converted.gpkg "
	for text, want := range map[string]string{
		`<?xml version="1.0"?><!-- wards --><wfs:FeatureCollection>`:               "GML" + convert + "FILE",
		`<CityModel xmlns:gml="http://www.opengis.net/gml">`:                       "GML",
		`<ows:ExceptionReport><ows:Exception>No such  layer</ows:Exception>`:       `error reply, which says "No such layer"`,
		`<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>`: `says "AccessDenied Access Denied"`,
		"<!DOCTYPE html>\n<html lang=en>":                                          "web page",
		`<svg/>`:                                                                   `its root is "svg"`,
		`{"error":{"message":"Invalid token"}}`:                                    "error reply",
		"  0\r\nSECTION\r\n  2\r\nHEADER":                                          "a DXF drawing" + convert,
		"version https://git-lfs.github.com/spec/v1":                               "git lfs pull",
		zipped("a.gdb/a00000001.gdbtable", "", "a.gdb/gdb", ""):                    "a file geodatabase" + convert,
	} {
		r := readText(t, text, MapOptions{})
		if r.wantError(t, want); !errors.Is(r.err, ErrNotMap) {
			t.Errorf("%v is not ErrNotMap", r.err)
		}
	}
	folder := folderOf(t, "a00000001.gdbtable", "", "wards.zip.bak", zipped("in/wards.gml", ""))
	readPath(t, folder, MapOptions{}).wantError(t, "a file geodatabase"+convert)
	readPath(t, filepath.Join(folder, "wards.zip.bak"), MapOptions{}).wantError(t, "wards.zip.bak/in/wards.gml")
}

func TestAFileNameInACommandStaysText(t *testing.T) {
	for name, want := range map[string][2]string{
		"in/zürich.gml": {"in/zürich.gml", "in/zürich.gml"},
		"-f.gml":        {"./-f.gml", "./-f.gml"},
		"it's; a.gml":   {`'it'\''s; a.gml'`, `"it's; a.gml"`},
		"$(date).gml":   {"'$(date).gml'", "FILE"},
		"a\n\x1b.gml":   {"FILE", "FILE"},
	} {
		if got := [2]string{shellWord(name, "linux"), shellWord(name, "windows")}; got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
