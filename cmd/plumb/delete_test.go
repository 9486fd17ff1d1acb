package main

import (
	"bufio"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/plumb/plumb"
)

func TestListsOfIDsHaveAnyLineEnds(t *testing.T) {
	lines := bufio.NewScanner(iotest.OneByteReader(strings.NewReader("a\rb\r\nc\n\rd\r")))
	lines.Split(cutLine)
	var got []string
	for lines.Scan() {
		got = append(got, lines.Text())
	}
	if want := []string{"a", "b", "c", "", "d"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestALongListOfIDsIsTakenInOrder(t *testing.T) {
	list := idList{app: &app{ctx: t.Context(), tempDir: t.TempDir()}, arguments: []string{"b", "9223372036854775807", "007", "-5"}}
	for n := range 100_000 { // more than fit in memory
		list.arguments = append(list.arguments, strconv.Itoa(100_000-n))
	}
	var got []plumb.ID
	err := list.eachInOrder(func(id plumb.ID) error {
		got = append(got, id)
		return nil
	})
	if err != nil || len(got) != len(list.arguments) || !slices.IsSortedFunc(got, plumb.ID.Compare) {
		t.Errorf("%d ids, and %v", len(got), err)
	}
}
