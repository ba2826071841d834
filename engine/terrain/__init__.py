"""The working grid, flow routing, streams, catchments and surfaces from contours."""
