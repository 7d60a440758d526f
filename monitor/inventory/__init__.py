"""Link designs: reading and checking them, and what they predict."""
