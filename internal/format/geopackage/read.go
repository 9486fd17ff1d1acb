package geopackage

import (
	"database/sql"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/wkb"
)

func quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// query selects the key, the geometry and the properties.
func (l *Layer) query() string {
	key, order := "NULL", ""
	if l.keyed {
		key, order = quote(l.key), " ORDER BY "+quote(l.key)
	} else if l.key != "" {
		key = fmt.Sprintf("iif(typeof(%s) = 'integer', %[1]s, NULL)", quote(l.key))
	}
	query := "SELECT " + key + ", " + quote(l.geometry)
	for _, name := range l.columns {
		query += ", +" + quote(name) // the + hides the declared type, by which the driver would rewrite dates
	}
	return query + " FROM " + quote(l.table) + order
}

// Read delivers the layer's rows, in the order of their primary key if they have one.
func (l *Layer) Read(sink *source.Sink) error {
	var total int64
	if err := l.db.QueryRowContext(l.ctx, "SELECT count(*) FROM "+quote(l.table)).Scan(&total); err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	rows, err := l.db.QueryContext(l.ctx, l.query())
	if err != nil {
		return fmt.Errorf("layer %s: %w", l.table, err)
	}
	defer rows.Close()

	var (
		id         sql.NullInt64
		blob       sql.RawBytes
		decoder    wkb.Decoder
		object     []byte
		properties source.Slab[byte]
		position   int64
	)
	keys, values := source.Keys(l.columns), make([]any, len(l.columns))
	cells := []any{&id, &blob}
	for i := range values {
		cells = append(cells, &values[i])
	}
	for ; rows.Next(); position++ {
		var f plumb.Feature
		var srsID int64
		if err = rows.Scan(cells...); err == nil {
			f.Geometry, srsID, err = decodeBlob(&decoder, blob)
		}
		if srsID != l.srsID && srsID > 0 && err == nil {
			sink.WarnOnce("feature %d names the coordinate system %d and its layer %d; all are taken to be in the layer's", position, srsID, l.srsID)
		}
		if id.Valid {
			f.ID = plumb.IntID(id.Int64)
		}
		if err != nil && id.Valid {
			err = fmt.Errorf("%s %d: %w", l.key, id.Int64, err)
		}
		if err != nil {
			return source.InFeature(position, err)
		}
		object = append(object[:0], '{')
		for i, value := range values {
			object = appendValue(source.AppendKey(object, keys[i]), value, l.booleans[i])
		}
		object = append(object, '}')
		f.Properties = properties.Clone(object)
		sink.Progress(int64(float64(l.size)*float64(position)/float64(max(total, position, 1))), l.size)
		if err := sink.Feature(f); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return source.InFeature(position, err)
	}
	return nil
}

func appendValue(dst []byte, value any, boolean bool) []byte {
	switch v := value.(type) {
	case int64:
		if boolean {
			return strconv.AppendBool(dst, v != 0)
		}
		return strconv.AppendInt(dst, v, 10)
	case float64:
		return source.AppendReal(dst, v, 64)
	case string:
		return source.AppendString(dst, []byte(v))
	case []byte:
		return append(base64.StdEncoding.AppendEncode(append(dst, '"'), v), '"')
	}
	return append(dst, "null"...)
}

// The flags of a geometry's header.
const flagLittleEndian, flagXYEnvelope, flagEmpty, flagExtended = 1, 1 << 1, 1 << 4, 1 << 5

// decodeBlob reads "GP", a version, flags, an SRS id, an envelope whose size the flags give, and WKB.
func decodeBlob(decoder *wkb.Decoder, blob []byte) (geometry orb.Geometry, srsID int64, err error) {
	if len(blob) == 0 {
		return nil, 0, nil
	}
	if len(blob) < 8 || string(blob[:2]) != "GP" {
		return nil, 0, errors.New("the geometry has no GeoPackage header")
	}
	flags, envelopes := blob[3], [...]int{0, 32, 48, 48, 64}
	envelope := int(flags >> 1 & 7)
	switch {
	case blob[2] != 0 || flags&flagExtended != 0:
		return nil, 0, errors.New("the geometry is in an extended or later encoding, which is not supported")
	case envelope >= len(envelopes) || len(blob) < 8+envelopes[envelope]:
		return nil, 0, errors.New("the geometry's GeoPackage header is damaged")
	case flags&flagLittleEndian != 0:
		srsID = int64(int32(binary.LittleEndian.Uint32(blob[4:])))
	default:
		srsID = int64(int32(binary.BigEndian.Uint32(blob[4:])))
	}
	if blob = blob[8+envelopes[envelope]:]; len(blob) == 0 && flags&flagEmpty != 0 {
		return orb.Collection{}, srsID, nil
	}
	geometry, _, err = decoder.Decode(blob)
	return geometry, srsID, err
}
