// Play only what is on screen, since a batch may hold hundreds of clips.
const watcher = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) {
    if (isIntersecting) target.play().catch(() => {});
    else target.pause();
  }
});
document.querySelectorAll("video").forEach((video) => watcher.observe(video));
