package main

import (
	"bufio"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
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
