package server

import (
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/testkit/apirecord"
)

var update = flag.Bool("record", false, "add what is new to the record")

// TestRecordOfTheRoutes takes the routes from openapi.json. The tests in openapi_test.go
// hold that document to the table of routes, and to every answer that a test gets.
func TestRecordOfTheRoutes(t *testing.T) {
	text, err := assets.ReadFile("openapi.json")
	must(t, err)
	features, err := apirecord.Routes(text)
	must(t, err)
	for _, r := range routes {
		if !slices.ContainsFunc(features, func(line string) bool { return strings.HasPrefix(line, r.method+" "+r.path+",") }) {
			t.Fatalf("openapi.json lacks %s %s", r.method, r.path)
		}
	}
	must(t, apirecord.Check("../../api/http.txt", features, *update))
}
