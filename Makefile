# Short cuts to CMake. Each target first installs the Debian packages that it needs, where they are missing.
BUILD ?= build
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
MAKEFLAGS += --no-print-directory
DEMO = $(BUILD)/demo

.PHONY: all demo test deb clean

all:
	@packaging/install-dependencies build
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS) --target dcreco

demo: all
	@mkdir -p $(DEMO)
	$(BUILD)/dcreco simulate -o $(DEMO)/events.hipo -n 2000 --force
	$(BUILD)/dcreco run $(DEMO)/events.hipo -o $(DEMO)/tracks.h5 --force
	$(BUILD)/dcreco compare $(DEMO)/tracks.h5 $(DEMO)/events.hipo --brief --html $(DEMO)/report.html --force

test:
	@packaging/install-dependencies test
	cmake -S . -B $(BUILD) $(CMAKE_FLAGS)
	cmake --build $(BUILD) --parallel $(JOBS)
	cd $(BUILD) && $(if $(DCRECO_REFERENCE_DATA),DCRECO_REFERENCE_DATA='$(abspath $(DCRECO_REFERENCE_DATA))') \
	    ctest --parallel $(JOBS) --output-on-failure --no-tests=error

deb: all
	@packaging/install-dependencies deb
	cd $(BUILD) && cpack

clean:
	cmake -E rm -rf $(BUILD)
