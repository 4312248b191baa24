"""What the runtime's tests share: interpreters, made-up stores and real projects."""
