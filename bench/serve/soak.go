package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"log"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

const (
	batchRows = 10_000
	// fencesKept is how many fences each writer of the soak moves about.
	fencesKept = 2000
)

// A soak is a mixed load whose every answer is checked.
type soak struct {
	*server
	points   []point
	expected [][]string // the map's own features at each point
	requests atomic.Int64
}

func (t *trial) runSoak(ctx context.Context, s *server) (err error) {
	log.Printf("mixed load for %v", t.soak)
	k := &soak{server: s, points: t.points}
	if k.expected, err = k.locateAll(t.points); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, t.soak)
	defer cancel()
	clients := []func(int) error{k.readBatch, k.look}
	for lane := range 4 {
		clients = append(clients, func(n int) error { return k.read(4*n + lane) }, func(n int) error { return k.write(4*n+lane, 4*fencesKept) })
	}
	if err := repeat(ctx, clients...); err != nil {
		return err
	}
	t.figures.SoakRequests = k.requests.Load()
	t.figures.PeakMiB, err = s.memoryMiB("VmHWM")
	return err
}

func isFence(id string) bool { return strings.HasPrefix(id, fencePrefix) }

// locateAll asks for points in one request, and leaves the fences out of the answer.
func (k *soak) locateAll(points []point) ([][]string, error) {
	body := []byte("x,y\n")
	for _, p := range points {
		body = fmt.Appendf(body, "%v,%v\n", p.x, p.y)
	}
	answer, err := k.call("POST", "/v1/locate?pairs&raw", string(body))
	if err != nil {
		return nil, err
	}
	pairs, err := csv.NewReader(strings.NewReader(answer)).ReadAll()
	if err != nil {
		return nil, err
	}
	ids := make([][]string, len(points))
	for _, pair := range pairs[1:] {
		if row, _ := strconv.Atoi(pair[0]); !isFence(pair[1]) {
			ids[row] = append(ids[row], pair[1])
		}
	}
	return ids, nil
}

func (k *soak) read(n int) error {
	k.requests.Add(1)
	n %= len(k.points)
	ids, err := k.locate(k.points[n])
	if ids = slices.DeleteFunc(ids, isFence); err == nil && !slices.Equal(ids, k.expected[n]) {
		err = fmt.Errorf("point %d is in %v, and was in %v", n, ids, k.expected[n])
	}
	return err
}

func (k *soak) readBatch(n int) error {
	defer time.Sleep(time.Second / 2)
	k.requests.Add(1)
	from := n * batchRows % len(k.points)
	to := min(from+batchRows, len(k.points))
	ids, err := k.locateAll(k.points[from:to])
	if err == nil && !slices.EqualFunc(ids, k.expected[from:to], slices.Equal) {
		err = fmt.Errorf("the answers for points %d to %d have changed", from, to)
	}
	return err
}

// write puts or moves one of a number of fences, or now and then deletes it, and looks for it at once.
func (k *soak) write(n, fences int) error {
	k.requests.Add(2)
	id, p, keep := fmt.Sprint(fencePrefix, "soak-", n%fences), k.points[n%len(k.points)], n%7 > 0
	err := k.put(id, p)
	if err == nil && !keep {
		k.requests.Add(1)
		_, err = k.call("DELETE", "/v1/features/"+id, "")
	}
	if err != nil {
		return err
	}
	ids, err := k.locate(p)
	if err == nil && slices.Contains(ids, id) != keep {
		err = fmt.Errorf("the last change to %s does not show: its point is in %v", id, ids)
	}
	return err
}

// look asks what the viewer and a monitor would.
func (k *soak) look(n int) error {
	defer time.Sleep(time.Second / 2)
	p, q := k.points[n%len(k.points)], k.points[(n+1)%len(k.points)]
	paths := []string{strings.Replace(p.locatePath(), "locate", "shoot", 1), strings.Replace(p.locatePath(), "locate", "explain", 1), "/v1/info", "/metrics"}
	if p.x != q.x && p.y != q.y {
		paths = append(paths, fmt.Sprintf("/v1/map.png?bbox=%v,%v,%v,%v", min(p.x, q.x), min(p.y, q.y), max(p.x, q.x), max(p.y, q.y)))
	}
	for _, path := range paths {
		k.requests.Add(1)
		if _, err := k.call("GET", path, ""); err != nil {
			return err
		}
	}
	return nil
}
