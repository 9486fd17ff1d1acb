package plumb

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/index/cellblock"
	"github.com/plumb/plumb/internal/storage/pager"
	"github.com/plumb/plumb/internal/testkit/simdisk"
)

var writeStored = flag.Bool("write-stored", false, "write the stored index of the present format version, which must not have been released")

// storedFeature is the version of a feature in the stored indexes. It must never change.
func storedFeature(key, version int) Feature {
	x, y, width := float64(key*37%101), float64(key*53%211+version), float64([]int{1, 2, 3, 70}[key%4])
	if key%5 == 0 {
		x /= 3 // no decimal
	}
	f := Feature{ID: IntID(int64(key)), Properties: json.RawMessage(fmt.Sprintf(`{"version":%d}`, version))}
	switch ring := (orb.Ring{{x, y}, {x + width, y + 0.25}, {x + width, y + 2}, {x + 0.5, y + 1}, {x, y}}); key % 7 {
	case 0:
		f.ID, f.Geometry = ParseID(fmt.Sprintf("0%d", key)), orb.LineString(ring)
	case 1:
		f.Geometry = orb.Polygon{{ring[0], ring[2], ring[1], ring[3]}} // a bow tie
	default:
		f.Geometry = orb.Polygon{ring}
	}
	if key%400 == 0 {
		f.Properties = json.RawMessage(fmt.Sprintf(`{"long":"%05000d"}`, version))
	}
	return f
}

// storedHistory is a build and the commits after it. It must never change.
func storedHistory() (built model, commits [][]change, final model) {
	built, final = model{}, model{}
	for key := range 1500 {
		f := storedFeature(key, 0)
		built[f.ID], final[f.ID] = f, f
	}
	for version, n := range []int{200, 5, 4, 3} {
		var changes []change
		for i := range n {
			changes = append(changes, change{storedFeature((i*97+version*11)%1600, version+1), i%3 == 2})
		}
		commits = append(commits, changes)
		final.apply(changes)
	}
	return built, commits, final
}

// unsealed returns an index as a killed writer leaves it, with pending changes in its buffers and a log.
func unsealed(t testing.TB) []byte {
	built, commits, _ := storedHistory()
	disk := simdisk.New(image(t, built, false))
	ix := must(openDisk(disk, tiny(t)))
	for _, changes := range commits {
		must(0, apply(ix, changes))
	}
	if stats := ix.Stats(); ix.db.Events[cellblock.IntervalFlush].Load() == 0 || stats.Commits-stats.Checkpoints < 3 {
		t.Fatalf("the history leaves too little pending: %+v", stats)
	}
	return disk.Bytes()
}

func TestEveryStoredVersionOpensWhole(t *testing.T) {
	if *writeStored {
		must(0, os.WriteFile(fmt.Sprintf("testdata/format-%d.plumb", pager.Version), unsealed(t), 0o666))
	}
	for version := 1; version <= pager.Version; version++ {
		rng, data := rand.New(rand.NewPCG(40, 40)), must(os.ReadFile(fmt.Sprintf("testdata/format-%d.plumb", version)))
		_, _, m := storedHistory()
		reader := must(openBytes(data))
		if notes := must(reader.Check(t.Context())).Notes; len(notes) != 1 {
			t.Errorf("the log should be noted: %v", notes)
		}
		m.verify(t, rng, reader, m.sample(rng, 100))
		var backup bytes.Buffer
		must(0, reader.Backup(t.Context(), &backup))
		m.verify(t, rng, must(openBytes(backup.Bytes())), nil)

		// Deletes must make the very cells that were stored.
		writer, gone := must(openDisk(simdisk.New(data), tiny(t))), m.sample(rng, 50)
		if changes := must(writer.Delete(m.ids()...)); changes.Deleted != int64(len(m)) {
			t.Errorf("%+v", changes)
		}
		model{}.verify(t, rng, writer, gone)
	}
}

func TestANewerVersionIsRefusedByNumber(t *testing.T) {
	data := image(t, nil, false)
	binary.LittleEndian.PutUint32(data[12:], pager.Version+1)
	binary.LittleEndian.PutUint32(data[8:], pager.Checksum(data[12:128]))
	if _, err := openBytes(data); !errors.Is(err, ErrVersion) || !strings.Contains(err.Error(), fmt.Sprint("version ", pager.Version+1)) {
		t.Errorf("got %v", err)
	}
	for _, other := range []string{"", `{"type":"Feature"}`} {
		if _, err := openBytes([]byte(other)); !errors.Is(err, ErrNotIndex) {
			t.Errorf("%q: got %v", other, err)
		}
	}
}

func TestDamageInTheMidstOfTheLogIsNoTornWrite(t *testing.T) {
	data := unsealed(t)
	at := bytes.Index(data, []byte(`{"version":2}`)) // in the first record
	data[at] ^= 1
	if _, err := openBytes(data); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

// FuzzDamage overwrites part of a sealed index, and may cut it short.
func FuzzDamage(f *testing.F) {
	disk := simdisk.New(unsealed(f))
	must(0, must(openDisk(disk, tiny(f))).Close())
	whole, rng := disk.Bytes(), rand.New(rand.NewPCG(41, 41))
	_, _, m := storedHistory()
	var points []Point
	for range 300 {
		points = append(points, Point{150 * rng.Float64(), 220 * rng.Float64()})
	}
	var want Matches
	must(0, must(openBytes(whole)).LocateBatch(points, &want))
	for i := range 60 {
		f.Add(rng.Uint32N([]uint32{128, 4224, uint32(len(whole))}[i%3]), []byte{1 << (i % 8)}, i%10 == 1)
	}
	f.Fuzz(func(t *testing.T, at uint32, flips []byte, cutOff bool) {
		data := slices.Clone(whole)
		for i, flip := range flips {
			data[(int(at)+i)%len(data)] ^= flip
		}
		if cutOff {
			data = data[:int(at)%len(data)]
		}
		ix, err := openBytes(data)
		if err != nil {
			if !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrNotIndex) {
				t.Fatal(err)
			}
			return
		}
		var got Matches
		locateErr := ix.LocateBatch(points, &got)
		for row := range points {
			if locateErr == nil && !slices.Equal(got.Append(nil, row), want.Append(nil, row)) {
				t.Fatalf("a wrong answer for %v", points[row])
			}
		}
		found, readErr := contents(ix)
		if readErr == nil && !reflect.DeepEqual(found, m) {
			t.Fatal("wrong features")
		}
		if err := errors.Join(locateErr, readErr); err != nil {
			if _, checkErr := ix.Check(t.Context()); !errors.Is(err, ErrDamaged) || !errors.Is(checkErr, ErrDamaged) {
				t.Fatalf("reading gives %v, and Check %v", err, checkErr)
			}
		}
	})
}
