package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
)

const mostPoints = 100_000

type point struct{ x, y float64 }

func (p point) locatePath() string {
	return "/v1/locate?x=" + strconv.FormatFloat(p.x, 'f', -1, 64) + "&y=" + strconv.FormatFloat(p.y, 'f', -1, 64)
}

// fence is a feature with a small square around the point.
func (p point) fence() string {
	r := 1e-5 * max(math.Abs(p.x), math.Abs(p.y), 1e-3)
	return fmt.Sprintf(`{"type":"Feature","properties":{"name":"fence"},"geometry":{"type":"Polygon","coordinates":[[[%[1]v,%[2]v],[%[3]v,%[2]v],[%[3]v,%[4]v],[%[1]v,%[4]v],[%[1]v,%[2]v]]]}}`,
		p.x-r, p.y-r, p.x+r, p.y+r)
}

func readPoints(path string) (points []point, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows := csv.NewReader(file)
	header, _ := rows.Read()
	xAt, yAt := max(slices.Index(header, "x"), slices.Index(header, "lon")), max(slices.Index(header, "y"), slices.Index(header, "lat"))
	if xAt < 0 || yAt < 0 {
		return nil, fmt.Errorf("%s has no columns x and y, or lon and lat", path)
	}
	for len(points) < mostPoints {
		row, err := rows.Read()
		if err == io.EOF && len(points) > 0 {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		x, errX := strconv.ParseFloat(row[xAt], 64)
		y, errY := strconv.ParseFloat(row[yAt], 64)
		if err := errors.Join(errX, errY); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		points = append(points, point{x, y})
	}
	return points, nil
}
