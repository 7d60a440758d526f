"""The Fadewatch service. Its public interface is the command line, the HTTP API and the metrics."""

__version__ = "0.1.0"
