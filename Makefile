# The native programs are built for this machine. Set RUNTIME=linux-arm64 to cross-compile, given a toolchain for it.
# `sam build`, which sets ARTIFACTS_DIR, builds for the stack's Architecture instead, by way of infra/ARCHITECTURE/Makefile.
ifdef ARTIFACTS_DIR
RUNTIME ?= $(or $(STACK_RUNTIME),linux-x64)
ifneq ($(RUNTIME),$(or $(STACK_RUNTIME),$(RUNTIME)))
$(error RUNTIME is $(RUNTIME), but the stack's Architecture needs $(STACK_RUNTIME). Give sam build the same Architecture as sam deploy, as in: sam build --parameter-overrides Architecture=arm64)
endif
endif
RUNTIME ?= $(if $(filter Darwin,$(shell uname -s)),osx,linux)-$(if $(filter arm64 aarch64,$(shell uname -m)),arm64,x64)
PUBLISH = dotnet publish --configuration Release --runtime $(RUNTIME) --verbosity quiet --nologo
# Amazon Linux 2023 has glibc 2.34.
NEWEST_GLIBC = 34
# DuckDB lies beside each program, which loads it only for SQL and Parquet sources.
DUCKDB = libduckdb.$(if $(filter osx-%,$(RUNTIME)),dylib,so)
# So does SQLite, for jobs that name it.
SQLITE = libe_sqlite3.$(if $(filter osx-%,$(RUNTIME)),dylib,so)
STRIP ?= $(if $(filter osx-%,$(RUNTIME)),true,strip --strip-unneeded)

.PHONY: dist cli lambda checked-jobs on-linux test interop bench lint format clean
# Both programs build the same engine in the same folder.
.NOTPARALLEL:

dist: cli lambda

cli:
	$(PUBLISH) functions/Gluelet.Cli --output artifacts/native/cli
	mkdir -p dist/cli
	install artifacts/native/cli/Gluelet.Cli dist/cli/gluelet
	install artifacts/native/cli/$(DUCKDB) artifacts/native/cli/$(SQLITE) dist/cli/
	$(STRIP) dist/cli/$(DUCKDB)

# `sam build` runs make once for each function, and this file lets all but the first skip the compiler.
# Folders are among its inputs, so that a deleted file counts as a change.
LAMBDA_BUILT = artifacts/native/lambda/$(RUNTIME).built
$(LAMBDA_BUILT): $(shell find functions) $(wildcard Directory.*.props) global.json Makefile
	rm -rf $(@D)
	$(PUBLISH) functions/Gluelet.Lambda --output $(@D)
	touch $@

checked-jobs:
	infra/package-jobs artifacts/jobs

lambda: checked-jobs $(LAMBDA_BUILT)
	rm -rf dist/lambda
ifneq ($(filter linux-%,$(RUNTIME)),)
	@needed=$$(objdump -p artifacts/native/lambda/bootstrap artifacts/native/lambda/*.so | sed -n 's/.*GLIBC_2\.\([0-9]*\).*/\1/p' | sort -n | tail -1); \
	test "$$needed" -le $(NEWEST_GLIBC) || { \
	  echo "The package needs glibc 2.$$needed, but Lambda has 2.$(NEWEST_GLIBC). Build on Amazon Linux 2023 or Debian 12: see docs/deploy.md." >&2; \
	  exit 1; }
endif
	mkdir -p dist/lambda
	install artifacts/native/lambda/bootstrap dist/lambda/bootstrap
	install artifacts/native/lambda/$(DUCKDB) artifacts/native/lambda/$(SQLITE) dist/lambda/
	$(STRIP) dist/lambda/$(DUCKDB)
	cp -R artifacts/jobs dist/lambda/jobs

# `sam build` asks for build-<Function>. Every function gets the same package.
build-%: on-linux lambda
	cp -R dist/lambda/. "$(ARTIFACTS_DIR)"

on-linux:
	@test "$$(uname -s)" = Linux || { echo "Lambda's package can be built only on Linux: see docs/deploy.md." >&2; exit 1; }

# The integration tests drive the native programs.
test: dist
	dotnet test Serverless.sln --configuration Release --nologo --maxcpucount:1 $(TEST_FLAGS)

# Other engines and servers against the native command line: see docs/compatibility.md. TESTS chooses among the tests.
interop: cli
	infra/engines-python --version
	infra/delta-python --version
	infra/python tests/interop/run.py $(TESTS)

# PARTS chooses among convert, roads, orc, reader, memory and drops. It needs gzip, lbzip2 and 8 GB of disk.
bench: dist
	dotnet build tests/Gluelet.Benchmarks --configuration Release --verbosity quiet --nologo
	artifacts/bin/Gluelet.Benchmarks/release/Gluelet.Benchmarks $(PARTS)

# CSharpier lays the code out. The build runs the analyzers and the nullable checks, and `dotnet format` the style rules.
lint:
	dotnet tool restore --verbosity quiet
	dotnet csharpier check functions tests
	dotnet build Serverless.sln --configuration Release --verbosity quiet --nologo
	dotnet format style Serverless.sln --verify-no-changes --no-restore

format:
	dotnet tool restore --verbosity quiet
	dotnet format style Serverless.sln
	dotnet csharpier format functions tests

clean:
	rm -rf artifacts dist .aws-sam
