package server

import (
	"fmt"
	"net/http"
	"runtime"
	runtimemetrics "runtime/metrics"
	"strconv"
	"sync/atomic"
	"time"
)

// latencyBounds are the upper bounds of the histogram's buckets, in seconds.
var latencyBounds = [...]float64{.00005, .0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 10}

var prometheusType = []string{"text/plain; version=0.0.4; charset=utf-8"}

// A tally counts the requests to one route. No label comes from a client, so their number is fixed.
type tally struct {
	labels      string
	statuses    [600]atomic.Int64
	buckets     [len(latencyBounds) + 1]atomic.Int64
	nanoseconds atomic.Int64
}

func (t *tally) add(status int, took time.Duration) {
	bucket := 0
	for seconds := took.Seconds(); bucket < len(latencyBounds) && seconds > latencyBounds[bucket]; {
		bucket++
	}
	t.statuses[status].Add(1)
	t.buckets[bucket].Add(1)
	t.nanoseconds.Add(int64(took))
}

// An exposition is Prometheus's text format.
type exposition []byte

func (e *exposition) family(name, kind, help string) {
	*e = fmt.Appendf(*e, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, kind)
}

func (e *exposition) sample(series string, value float64) {
	*e = append(strconv.AppendFloat(append(*e, series+" "...), value, 'f', -1, 64), '\n')
}

func (e *exposition) single(name, kind, help string, value int64) {
	e.family(name, kind, help)
	e.sample(name, float64(value))
}

func (e *exposition) requests(tallies []*tally) {
	const requests, latency = "plumb_http_requests_total", "plumb_http_request_duration_seconds"
	e.family(requests, "counter", "Requests answered.")
	for _, t := range tallies {
		for status := range t.statuses {
			if n := t.statuses[status].Load(); n > 0 {
				e.sample(fmt.Sprintf(`%s{%s,status="%d"}`, requests, t.labels, status), float64(n))
			}
		}
	}
	e.family(latency, "histogram", "Time from a request's headers to the end of its answer.")
	for _, t := range tallies {
		if t.nanoseconds.Load() == 0 {
			continue
		}
		var count float64
		for i := range t.buckets {
			bound := "+Inf"
			if i < len(latencyBounds) {
				bound = strconv.FormatFloat(latencyBounds[i], 'f', -1, 64)
			}
			count += float64(t.buckets[i].Load())
			e.sample(fmt.Sprintf(`%s_bucket{%s,le="%s"}`, latency, t.labels, bound), count)
		}
		e.sample(latency+"_sum{"+t.labels+"}", time.Duration(t.nanoseconds.Load()).Seconds())
		e.sample(latency+"_count{"+t.labels+"}", count)
	}
}

// serverErrors has a series for each status from the start, since Prometheus sees no
// increase in one that appears with its first failure.
func (e *exposition) serverErrors(tallies []*tally) {
	const name = "plumb_http_server_errors_total"
	e.family(name, "counter", "Requests that the server failed or turned away, on all routes.")
	for _, status := range [...]int{http.StatusInternalServerError, http.StatusServiceUnavailable, http.StatusInsufficientStorage} {
		var n int64
		for _, t := range tallies {
			n += t.statuses[status].Load()
		}
		e.sample(fmt.Sprintf(`%s{status="%d"}`, name, status), float64(n))
	}
}

func metrics(c *call) error {
	s, stats, info := c.server, c.source.ix.Stats(), c.source.ix.Info()
	heap := []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}}
	runtimemetrics.Read(heap)

	var e exposition
	e.requests(s.tallies)
	e.serverErrors(s.tallies)
	e.single("plumb_http_requests_in_flight", "gauge", "Requests being answered.", s.inFlight.Load())
	e.single("plumb_features", "gauge", "Features in the index.", info.Features)
	e.single("plumb_file_bytes", "gauge", "Size of the index.", info.FileBytes)
	e.single("plumb_cache_bytes", "gauge", "Bytes of blocks in the cache.", stats.CacheBytes)
	e.single("plumb_cache_misses_total", "counter", "Blocks asked for and not in the cache.", stats.CacheMisses)
	e.single("plumb_blocks_read_total", "counter", "Blocks read.", stats.BlocksRead)
	e.single("plumb_blocks_written_total", "counter", "Blocks written.", stats.BlocksWritten)
	e.single("plumb_read_bytes_total", "counter", "Bytes read.", stats.BytesRead)
	e.single("plumb_written_bytes_total", "counter", "Bytes written.", stats.BytesWritten)
	e.single("plumb_commits_total", "counter", "Changes made durable.", stats.Commits)
	e.single("plumb_syncs_total", "counter", "Waits for the disk, which concurrent commits share.", stats.Syncs)
	e.single("plumb_checkpoints_total", "counter", "Moves of logged changes into the trees.", stats.Checkpoints)
	e.single("plumb_index_open_time_seconds", "gauge", "When the index was opened, in Unix time.", c.source.opened.Unix())
	e.single("process_start_time_seconds", "gauge", "When the server started, in Unix time.", s.started.Unix())
	e.single("go_gc_heap_live_bytes", "gauge", "Memory in use at the last collection.", int64(heap[0].Value.Uint64()))
	e.single("go_goroutines", "gauge", "Goroutines that exist.", int64(runtime.NumGoroutine()))
	return c.send(http.StatusOK, prometheusType, e)
}
