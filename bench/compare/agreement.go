//go:build linux

package main

import (
	"bufio"
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"
)

// checkRows is how many points, at most, have their answers compared.
const checkRows = 100_000

// A pair says that a feature contains the point of a row.
type pair struct{ row, id int }

// readPairs reads the lines "row,id" of the first checkRows rows.
func readPairs(path string) (pairs []pair, err error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	for lines.Scan() {
		rowText, idText, _ := strings.Cut(lines.Text(), ",")
		if rowText == "row" {
			continue
		}
		row, rowErr := strconv.Atoi(rowText)
		id, idErr := strconv.Atoi(idText)
		if err := cmp.Or(rowErr, idErr); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if row < checkRows {
			pairs = append(pairs, pair{row, id})
		}
	}
	return pairs, lines.Err()
}

// differingRows counts, of the first rows, those for which a and b name different features.
func differingRows(a, b []pair, rows int) int {
	balance := map[pair]int{}
	for _, p := range a {
		balance[p]++
	}
	for _, p := range b {
		balance[p]--
	}
	differing := map[int]bool{}
	for p, n := range balance {
		if n != 0 && p.row < rows {
			differing[p.row] = true
		}
	}
	return len(differing)
}
