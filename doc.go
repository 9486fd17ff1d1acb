// Package plumb answers "which polygons contain this point?" and "which edge is straight
// above it?", exactly, from one crash-safe file, in bounded memory, while the map changes.
//
// [Build] writes an index of [Feature] values. [Open] returns an [Index] at once, whatever
// its size, and reads blocks into a cache of fixed size as queries need them. [OpenReader]
// does the same for an index in memory, such as one from go:embed. Then:
//
//   - [Index.Locate] and [Index.LocateBatch] find the features that contain points.
//   - [Index.Shoot] follows a vertical ray, [Index.Nearest] finds a feature nearby, and
//     [Index.Window] the cells in a box.
//   - [Index.Feature], [Index.Properties] and [Index.Features] give back what was put.
//   - [Index.Where] limits any of these to the features that meet some conditions.
//   - [Index.Put], [Index.Delete] and [Index.Update] make atomic, durable changes.
//
// # Answers
//
// Coordinates are float64 values in a flat plane, and no tolerance or rounding changes an
// answer. The boundary is inside. A polygon is filled even-odd over all its rings, whichever
// way they run, and a feature is the union of its polygons. Features may overlap, nest and
// cross themselves: nothing needs repair first.
//
// # Sharing
//
// An Index is safe for concurrent use, and each call sees one committed state; use
// [Index.Snapshot] for several calls in one state. A file has one writer. On Linux, other
// processes may read beside it; see [Options]. A damaged file gives [ErrDamaged], never
// a wrong answer.
//
// Package geofile reads map files. Package segments is the underlying structure as its paper
// states it: Iacono, Karsin and Koumoutsos, External Memory Planar Point Location with Fast Updates.
package plumb
