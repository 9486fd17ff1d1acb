package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"cloud.google.com/go/storage"
	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"
	"gocloud.dev/blob"
	"gocloud.dev/gcerrors"
	"google.golang.org/api/googleapi"

	"github.com/plumb/plumb/remote"
)

// An Object is open for range reads, all of one version.
type Object struct {
	*remote.Reader
	bucket *blob.Bucket // nil for a web server's
}

// Open opens an object. The end of ctx ends its reads.
func Open(ctx context.Context, name string, opts *remote.Options) (*Object, error) {
	source, bucket, err := sourceOf(ctx, name)
	if err != nil {
		return nil, err
	}
	reader, err := remote.NewReader(ctx, name, source, opts)
	if err != nil {
		closeBucket(bucket)
		return nil, err
	}
	return &Object{reader, bucket}, nil
}

// sourceOf returns an object's source, and the bucket that it holds open, if any.
func sourceOf(ctx context.Context, name string) (_ remote.Source, bucket *blob.Bucket, err error) {
	if remote.IsHTTP(name) {
		return remote.HTTP(nil, name), nil, nil
	}
	folder, key, err := Parse(name)
	if err == nil {
		bucket, err = folder.Open(ctx, false)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", remote.Redact(name), err)
	}
	return bucketSource(bucket, key, folder.Bucket == ""), bucket, nil
}

func closeBucket(bucket *blob.Bucket) error {
	if bucket == nil {
		return nil
	}
	return bucket.Close()
}

// Identity differs between two contents of one name, as far as the store can tell.
func (o *Object) Identity() string { return fmt.Sprintf("%d bytes, version %s", o.Size(), o.Version()) }

// Expect returns a remote.ErrChanged unless the object has an Identity that was seen earlier.
func (o *Object) Expect(identity string) error {
	if now := o.Identity(); now != identity {
		return fmt.Errorf("%s: %w: it was of %s, and is now of %s", o.Name(), remote.ErrChanged, identity, now)
	}
	return nil
}

func (o *Object) Close() error { return cmp.Or(o.Reader.Close(), closeBucket(o.bucket)) }

func bucketSource(bucket *blob.Bucket, key string, isFile bool) remote.Source {
	var sentRange atomic.Bool
	return func(ctx context.Context, off, length int64) (remote.Response, error) {
		body, err := bucket.NewRangeReader(ctx, key, off, length, &blob.ReaderOptions{BeforeRead: withoutRetries})
		if err != nil {
			return remote.Response{}, classify(err, isFile)
		}
		version, ranged := describe(body)
		if ranged {
			sentRange.Store(true)
		} else if off > 0 || body.Size() > length {
			body.Close()
			if sentRange.Load() { // a cache on the way may ignore one range while it fills
				return remote.Response{}, &remote.PassingError{Err: remote.ErrNoRanges}
			}
			return remote.Response{}, remote.ErrNoRanges
		}
		return remote.Response{Body: body, Size: body.Size(), Version: version}, nil
	}
}

// withoutRetries leaves retrying to the Reader, so that its limit and its counts hold.
func withoutRetries(as func(any) bool) error {
	var s3Options *[]func(*s3.Options)
	var handle **storage.ObjectHandle
	if as(&s3Options) {
		*s3Options = append(*s3Options, func(o *s3.Options) {
			o.Retryer = aws.NopRetryer{}
			o.ClientLogMode, o.Logger = 0, logging.Nop{} // else a line for each range, which has no checksum
		})
	} else if as(&handle) {
		*handle = (*handle).Retryer(storage.WithPolicy(storage.RetryNever))
	}
	return nil
}

// describe returns the store's best name for the content, and whether it sent a range.
func describe(body *blob.Reader) (version string, ranged bool) {
	var fromS3 s3.GetObjectOutput
	var fromGCS *storage.Reader
	switch {
	case body.As(&fromS3):
		return aws.ToString(fromS3.ETag), fromS3.ContentRange != nil
	case body.As(&fromGCS):
		return strconv.FormatInt(fromGCS.Attrs.Generation, 10), !fromGCS.Attrs.Decompressed
	}
	return body.ModTime().UTC().Format(time.RFC3339Nano), true
}

// classify says which of a driver's errors may pass: those of the network and of the server.
func classify(err error, isFile bool) error {
	var status int
	var fromS3 interface{ HTTPStatusCode() int }
	var fromGCS *googleapi.Error
	if errors.As(err, &fromS3) {
		status = fromS3.HTTPStatusCode()
	} else if errors.As(err, &fromGCS) {
		status = fromGCS.Code
	}
	switch {
	case gcerrors.Code(err) == gcerrors.NotFound:
		return fs.ErrNotExist
	case status == http.StatusRequestedRangeNotSatisfiable:
		return remote.ErrPastEnd
	case isFile, status >= 300 && status < 500 && status != http.StatusRequestTimeout && status != http.StatusTooManyRequests:
		return err
	}
	return &remote.PassingError{Err: err}
}
