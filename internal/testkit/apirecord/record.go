// Package apirecord keeps the records of flags and routes in api/: what was released, one feature a line.
// Tests list the features that the code has now, and hold them against a record.
// The Go packages are held by apidiff instead, which .ci/api runs.
package apirecord

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// Check compares features with the record at path. A recorded line that is gone is always
// an error. A new one is an error too, unless update is set, which adds it. A record with
// lines that are gone is left as it is, since what is new may be their changed forms.
func Check(path string, features []string, update bool) error {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	features = slices.Compact(slices.Sorted(slices.Values(features)))
	gone, added := lacking("\n- ", recorded, features), lacking("\n+ ", features, recorded)
	switch {
	case gone != "":
		return fmt.Errorf("%s: incompatible change. The lines with - were released and must keep working; "+
			"put them back, and add what is new beside them:%s%s", path, gone, added)
	case added == "":
		return nil
	case !update:
		return fmt.Errorf("%s lacks these. To promise them for good, run .ci/record, or this test with -record:%s", path, added)
	}
	return os.WriteFile(path, []byte(strings.Join(features, "\n")+"\n"), 0o666)
}

// lacking lists the lines that others lacks, each after a mark.
func lacking(mark string, lines, others []string) string {
	var list strings.Builder
	for _, line := range lines {
		if !slices.Contains(others, line) {
			list.WriteString(mark + line)
		}
	}
	return list.String()
}
