//go:build linux

package main

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
)

// writeReplacements writes count features, in random order and each moved a little, of
// the copies of a map that writeCopies lays out.
func writeReplacements(path, source string, count, copies int, step float64) error {
	const nudge = 1e-6
	lines, err := readLines(source)
	if err != nil {
		return err
	}
	return writeFile(path, func(w *bufio.Writer) error {
		for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(copies * len(lines))[:count] {
			k := n / len(lines)
			moved, err := appendShifted(w.AvailableBuffer(), []byte(lines[n%len(lines)]), k*len(lines), float64(k)*step+nudge, nudge)
			if err == nil {
				_, err = w.Write(moved)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// writeReordered writes a map's features in random order, or else sorted by the x of their first vertex.
func writeReordered(path, source string, random bool) error {
	lines, err := readLines(source)
	if err != nil {
		return err
	}
	order := rand.New(rand.NewPCG(1, 2)).Perm(len(lines))
	if !random {
		firstX := make([]float64, len(lines))
		for n, line := range lines {
			_, coordinates, _ := strings.Cut(line, `"coordinates":`)
			x, _, _ := strings.Cut(strings.TrimLeft(coordinates, "["), ",")
			if firstX[n], err = strconv.ParseFloat(x, 64); err != nil {
				return fmt.Errorf("%s: line %d: %w", source, n+1, err)
			}
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(firstX[a], firstX[b]) })
	}
	return writeFile(path, func(w *bufio.Writer) error {
		for _, n := range order {
			fmt.Fprintln(w, lines[n])
		}
		return nil
	})
}

// writeCopies writes copies of a map, each a step further in x and with ids of its own.
func writeCopies(path, source string, features, copies int, step float64) error {
	return writeFile(path, func(w *bufio.Writer) error {
		for k := range copies {
			err := eachLine(source, func(_ int, line []byte) error {
				shifted, err := appendShifted(w.AvailableBuffer(), line, k*features, float64(k)*step, 0)
				if err == nil {
					_, err = w.Write(shifted)
				}
				return err
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// dealPoints deals a dataset's points among the copies of writeCopies.
func dealPoints(path, source string, copies int, step float64) error {
	return writeFile(path, func(w *bufio.Writer) error {
		return eachLine(source, func(n int, line []byte) error {
			x, y, _ := bytes.Cut(line, []byte(",")) // the header is line 0, and is moved by nothing
			moved, err := appendMoved(nil, x, float64(n%copies)*step)
			if err == nil {
				_, err = fmt.Fprintf(w, "%s,%s\n", moved, y)
			}
			return err
		})
	})
}

// appendShifted appends a line of a dataset's map with its id and coordinates added to. It
// relies on the layout that package datasets writes: no spaces, the id first, coordinates last.
func appendShifted(dst, line []byte, idStep int, dx, dy float64) ([]byte, error) {
	head, rest, _ := bytes.Cut(line, []byte(`"id":`))
	idText, rest, _ := bytes.Cut(rest, []byte(","))
	middle, rest, _ := bytes.Cut(rest, []byte(`"coordinates":`))
	id, err := strconv.Atoi(string(idText))
	dst = fmt.Appendf(dst, `%s"id":%d,%s"coordinates":`, head, id+idStep, middle)
	for delta := [2]float64{dx, dy}; len(rest) > 0 && err == nil; {
		if c := rest[0]; c != '-' && (c < '0' || c > '9') {
			dst, rest = append(dst, c), rest[1:]
			continue
		}
		end := 1
		for end < len(rest) && rest[end] != ',' && rest[end] != ']' {
			end++
		}
		dst, err = appendMoved(dst, rest[:end], delta[0])
		rest, delta = rest[end:], [2]float64{delta[1], delta[0]}
	}
	return append(dst, '\n'), err
}

// appendMoved appends a number plus delta, to seven decimals.
func appendMoved(dst, number []byte, delta float64) ([]byte, error) {
	if delta == 0 {
		return append(dst, number...), nil
	}
	v, err := strconv.ParseFloat(string(number), 64)
	return strconv.AppendFloat(dst, math.Round((v+delta)*1e7)/1e7, 'f', -1, 64), err
}

func readLines(path string) (lines []string, err error) {
	err = eachLine(path, func(_ int, line []byte) error {
		lines = append(lines, string(line))
		return nil
	})
	return lines, err
}

func eachLine(path string, each func(n int, line []byte) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	lines.Buffer(make([]byte, 1<<20), 1<<30)
	for n := 0; lines.Scan(); n++ {
		if err := each(n, lines.Bytes()); err != nil {
			return fmt.Errorf("%s: line %d: %w", path, n+1, err)
		}
	}
	return lines.Err()
}

// writeFile writes and syncs a file, so that its writing does not slow what is timed next.
// It reports the errors of the writer, so write may ignore them.
func writeFile(path string, write func(*bufio.Writer) error) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(f, 1<<20)
	return cmp.Or(write(w), w.Flush(), f.Sync(), f.Close())
}
