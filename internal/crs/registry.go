package crs

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"io"
	"strconv"
	"strings"
	"sync"
)

// The registry gives the name and unit of each EPSG system, which a bare code does
// not tell, and the code for each of Esri's names, which a .prj file does not tell.
//
//go:embed registry.tsv.gz
var packedRegistry []byte

var registry = sync.OnceValue(func() string {
	unpacked, err := gzip.NewReader(bytes.NewReader(packedRegistry))
	if err != nil {
		panic(err)
	}
	text, err := io.ReadAll(unpacked)
	if err != nil {
		panic(err)
	}
	return "\n" + string(text)
})

// lookUpCode describes the system with a code such as EPSG:25832.
func lookUpCode(code string) (system, bool) {
	if code == WGS84 {
		return system{code: code, name: "WGS 84", degrees: true}, true
	}
	number, ok := strings.CutPrefix(code, "EPSG:")
	if !ok {
		return system{}, false
	}
	at := strings.Index(registry(), "\n"+number+"\t")
	if at < 0 {
		return system{}, false
	}
	return registryLine(at + 1), true
}

// lookUpName describes the system that EPSG or Esri calls name. Current systems come before withdrawn ones.
func lookUpName(name string) (system, bool) {
	if strings.Trim(name, "0123456789.") == "" || name == "deg" || strings.ContainsAny(name, "\t\n") {
		return system{}, false
	}
	at := strings.Index(registry(), "\t"+name+"\t")
	if last := strings.Index(registry(), "\t"+name+"\n"); last >= 0 && (at < 0 || last < at) {
		at = last
	}
	if at < 0 {
		return system{}, false
	}
	return registryLine(strings.LastIndexByte(registry()[:at], '\n') + 1), true
}

func registryLine(start int) system {
	line, _, _ := strings.Cut(registry()[start:], "\n")
	column := strings.Split(line, "\t")
	found := system{code: "EPSG:" + column[0], name: column[3], degrees: column[2] == "deg"}
	if column[1] != "" {
		found.code = "EPSG:" + column[1]
	}
	found.metres, _ = strconv.ParseFloat(column[2], 64)
	return found
}
