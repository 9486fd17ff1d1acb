package s3test

import (
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

// A Real server is MinIO, which checks signatures as S3 does. It has one bucket.
type Real struct {
	Client   *s3.Client
	Bucket   *string
	endpoint string
}

// StartReal serves until the test ends, or skips the test if there is no minio on the PATH.
func StartReal(t *testing.T) *Real {
	program, err := exec.LookPath("minio")
	if err != nil {
		t.Skip("there is no minio on the PATH; conda-forge has it as minio-server")
	}
	confineClient(t)
	home, address := t.TempDir(), freeAddress(t)
	server := exec.Command(program, "server", "--quiet", "--address", address, "--certs-dir", filepath.Join(home, "certs"), filepath.Join(home, "data"))
	server.Env = []string{
		"HOME=" + home, "MINIO_ROOT_USER=" + accessKey, "MINIO_ROOT_PASSWORD=" + secretKey,
		"MINIO_UPDATE=off", "MINIO_CALLHOME_ENABLE=off", "MINIO_BROWSER=off", // it calls nobody, and opens no second port
	}
	server.Stdout, server.Stderr = t.Output(), t.Output()
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		server.Process.Kill()
		server.Wait()
	})
	r := &Real{Bucket: aws.String(bucket), endpoint: "http://" + address}
	awaitReady(t, r.endpoint+"/minio/health/cluster")
	r.Client = s3.New(s3.Options{Region: region, BaseEndpoint: &r.endpoint, UsePathStyle: true,
		Credentials: credentials.NewStaticCredentialsProvider(accessKey, secretKey, "")})
	if _, err := r.Client.CreateBucket(t.Context(), &s3.CreateBucketInput{Bucket: r.Bucket}); err != nil {
		t.Fatal(err)
	}
	return r
}

// URL returns the name of a key, or of a pattern.
func (r *Real) URL(key string) string { return urlOf(r.endpoint, key) }

func freeAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func awaitReady(t *testing.T, url string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		reply, err := http.Get(url)
		if err != nil {
			continue
		}
		reply.Body.Close()
		if reply.StatusCode == http.StatusOK {
			return
		}
	}
	t.Fatal("minio was not ready within a minute")
}
