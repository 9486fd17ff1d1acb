//go:build ignore

// Newcomer is the program of another module that .ci/newcomer builds. It prints what
// "plumb locate MAP CITIES" does, by way of the library.
package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/geofile"
)

func main() {
	countries := must(geofile.OpenMap(context.Background(), os.Args[1], nil))
	defer countries.Close()
	check(plumb.Build(context.Background(), "world.plumb", countries.Features(), nil))
	ix := must(plumb.Open("world.plumb", nil))
	defer ix.Close()

	rows := must(csv.NewReader(must(os.Open(os.Args[2]))).ReadAll())
	fmt.Println(strings.Join(rows[0], ",") + ",id,name")
	for _, row := range rows[1:] {
		city := plumb.Point{must(strconv.ParseFloat(row[1], 64)), must(strconv.ParseFloat(row[2], 64))}
		for _, id := range must(ix.Locate(city)) {
			var country struct{ Name string }
			check(json.Unmarshal(must(ix.Feature(id)).Properties, &country))
			fmt.Printf("%s,%s,%s\n", strings.Join(row, ","), id, country.Name)
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
