//go:build linux

package main

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
)

// writeContours writes lines that run across the unit square without crossing: all follow the
// same hills, and each has a roughness of its own that is less than the distance to the next.
func writeContours(path string, lines, vertices int) error {
	random := rand.New(rand.NewPCG(1, 3))
	return writeFile(path, func(w *bufio.Writer) error {
		for line := range lines {
			fmt.Fprintf(w, `{"type":"Feature","id":%d,"properties":{},"geometry":{"type":"LineString","coordinates":`, line+1)
			separator := '['
			for vertex := range vertices {
				x := float64(vertex) / float64(vertices-1)
				hills := 0.04*math.Sin(11*x) + 0.01*math.Sin(67*x)
				fmt.Fprintf(w, "%c[%.7f,%.7f]", separator, x, hills+(float64(line)+random.Float64()/2)/float64(lines))
				separator = ','
			}
			fmt.Fprintln(w, "]}}")
		}
		return nil
	})
}

// writeUniformPoints writes points of the unit square.
func writeUniformPoints(path string, count int) error {
	random := rand.New(rand.NewPCG(1, 4))
	return writeFile(path, func(w *bufio.Writer) error {
		fmt.Fprintln(w, "x,y")
		for range count {
			fmt.Fprintf(w, "%.7f,%.7f\n", random.Float64(), random.Float64())
		}
		return nil
	})
}

// writeFares writes a dataset's points with a column of prices.
func writeFares(path, points string) error {
	random := rand.New(rand.NewPCG(1, 5))
	return writeFile(path, func(w *bufio.Writer) error {
		return eachLine(points, func(n int, line []byte) error {
			if n == 0 {
				fmt.Fprintf(w, "%s,fare\n", line)
			} else {
				fmt.Fprintf(w, "%s,%.2f\n", line, 20*random.ExpFloat64())
			}
			return nil
		})
	})
}

// writeFixes writes random walks that start at a dataset's first points, a round of all movers at a time.
func writeFixes(path, points string, movers, rounds int, stride float64) error {
	lines, err := readLines(points)
	if err != nil {
		return err
	}
	if len(lines) <= movers {
		return fmt.Errorf("%s has fewer than %d points", points, movers)
	}
	places := make([][2]float64, movers)
	for i := range places {
		if _, err := fmt.Sscanf(lines[i+1], "%g,%g", &places[i][0], &places[i][1]); err != nil {
			return fmt.Errorf("%s: line %d: %w", points, i+2, err)
		}
	}
	random := rand.New(rand.NewPCG(1, 6))
	return writeFile(path, func(w *bufio.Writer) error {
		fmt.Fprintln(w, "mover,x,y")
		for range rounds {
			for i, p := range places {
				fmt.Fprintf(w, "van%d,%.7f,%.7f\n", i, p[0], p[1])
				places[i] = [2]float64{p[0] + stride*random.NormFloat64(), p[1] + stride*random.NormFloat64()}
			}
		}
		return nil
	})
}
